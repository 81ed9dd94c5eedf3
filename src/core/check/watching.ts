import type { LiveHost } from '../play/live-host.ts';
import type { ChatUser, ChatView } from '../ports/chat-user.ts';
import type { Clock } from '../ports/clock.ts';
import type { Exchange } from '../ports/llm.ts';

const POLL_MS = 15;
const SETTLED = { reads: 6, forMs: 250 };

/** How long the screen may stand still before a wait is given up, as shares of the idle timeout. */
const PATIENCE = { glance: 1 / 30, usual: 1 / 8, long: 1 / 2 };
/** A timer on screen never stands still. */
const MAX_PATIENCES = 10;

export interface WaitOptions {
  readonly phrases?: readonly string[];
  readonly patience?: keyof typeof PATIENCE;
}

/** The screen and the mock's ledger during one play of a check. */
export class Watching {
  readonly live: LiveHost;
  readonly hands: ChatUser;
  readonly clock: Clock;
  /** What has been done so far, a sentence each. */
  readonly steps: string[] = [];
  readonly #idleTimeoutMs: number;
  readonly #exchanges: Exchange[] = [];
  readonly #endings: (() => unknown)[] = [];

  constructor(live: LiveHost, hands: ChatUser, clock: Clock, idleTimeoutMs: number) {
    this.live = live;
    this.hands = hands;
    this.clock = clock;
    this.#idleTimeoutMs = idleTimeoutMs;
    live.takeLedger();
  }

  get exchanges(): readonly Exchange[] {
    this.#exchanges.push(...this.live.takeLedger());
    return this.#exchanges;
  }

  onEnd(undo: () => unknown): void {
    this.#endings.push(undo);
  }

  /** Undoes what the play set up, and lets held replies end. Resolves to false if the chat stays busy. */
  async end(): Promise<boolean> {
    for (const undo of this.#endings.reverse()) await undo();
    const isStreaming = (): boolean =>
      this.exchanges.some((each) => 'status' in each && each.status === 'streaming');
    return !(await this.until(({ busy }) => !busy && !isStreaming())).busy;
  }

  /** The view, once it has stayed the same for a moment. Each read waits for a frame, so a slow page gets longer. */
  settled(phrases?: readonly string[]): Promise<ChatView> {
    let [state, sinceMs, reads] = ['', 0, 0];
    const isStill = (view: ChatView): boolean => {
      // A timer may be ticking.
      const now = JSON.stringify({ ...view, reply: '', replies: view.replies.replace(/\d/g, '') });
      if (now !== state) [state, sinceMs, reads] = [now, this.clock.now(), 0];
      return ++reads >= SETTLED.reads && this.clock.now() - sinceMs >= SETTLED.forMs;
    };
    return this.until(isStill, { phrases, patience: 'glance' });
  }

  /** The first view for which the condition holds, or the last once the screen has stood still without it. */
  async until(holds: (view: ChatView) => boolean, options: WaitOptions = {}): Promise<ChatView> {
    const { clock } = this;
    const patienceMs = PATIENCE[options.patience ?? 'usual'] * this.#idleTimeoutMs;
    const deadlineMs = clock.now() + Math.min(MAX_PATIENCES * patienceMs, 1.5 * this.#idleTimeoutMs);
    let [state, changedAtMs] = ['', clock.now()];
    for (;;) {
      // From before the read, which a page that is at work holds up.
      const nowMs = clock.now();
      const view = await this.hands.read(options.phrases);
      if (holds(view)) return view;
      const sent = this.exchanges.map((each) => (each.kind === 'scripted' ? each.chunks.length : 0));
      const now = JSON.stringify([view, sent]);
      if (now !== state) [state, changedAtMs] = [now, clock.now()];
      if (nowMs - changedAtMs > patienceMs || nowMs > deadlineMs) return view;
      await clock.sleepUntil(clock.now() + POLL_MS);
    }
  }
}
