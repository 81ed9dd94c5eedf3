import { ChatrigError } from '../errors.ts';
import type { ActionOutcome, ChatAction, ChatView } from '../ports/chat.ts';
import type { Clock } from '../ports/clock.ts';
import type { Host, HostDriver, LaunchOptions } from '../ports/host-driver.ts';
import type { Instruments } from '../ports/instruments.ts';
import type { Llm, ScriptedExchange } from '../ports/llm.ts';
import type { Memory } from '../ports/memory.ts';
import { type Limit, Progress } from '../progress.ts';
import { type Scenario, scenarioTag } from '../scenario/scenario.ts';
import { normalizeText } from '../text/normalize-text.ts';
import { type Failure, failureOf, withEvidence } from './failure.ts';
import { GREETING, greet } from './greeting.ts';
import { instrumentsOf, memoryOf } from './host-defaults.ts';
import { LiveMock } from './live-mock.ts';
import { scriptedMessages } from './script.ts';

export interface LaunchSetup extends Omit<LaunchOptions, 'llmUrl' | 'ownMessages'> {
  readonly driver: HostDriver;
  readonly llm: Llm;
  readonly clock: Clock;
  /** What the mock serves, besides the greeting. */
  readonly scenarios?: readonly Scenario[];
  /** Sends the greeting, and starts a new chat. */
  readonly greets?: boolean;
  /** For a host that has none of its own. */
  readonly timeoutMs?: number;
}

export interface WaitOptions {
  /** Those whose places the view is to have. */
  readonly phrases?: readonly string[];
  /** How long the screen may stand still. */
  readonly within?: Limit;
}

/** An app that has taken a message shows it, or posts it, well within this time. */
const IGNORED_AFTER_MS = 2_500;
const SETTLED = { reads: 6, forMs: 250 };
/** A timer on screen never stands still. */
const MAX_RENEWALS = 10;
/** A view waits for a frame. One that has only just been taken serves again, and the first looks of a wait miss no frame. */
const LOOKS = { freshForMs: 3, quickCount: 12, quickEveryMs: 4 };

/** A launched host and the mock that answers it. Every command launches, acts, waits and keeps evidence here. */
export class LiveChat {
  readonly host: Host;
  readonly mock: LiveMock;
  readonly progress: Progress;
  readonly instruments: Instruments & Required<Pick<Instruments, 'reply'>>;
  readonly memory: Memory;
  /** The UI has shown that it was busy with some reply, so its sign is known to work. */
  hasShownBusy = false;
  /** What views watch for a flicker. While it is set, they have the thread. */
  watched: readonly string[] | undefined;
  /** Those that have flickered since this was last emptied. */
  readonly flickered = new Set<string>();
  #recent: { readonly key: string; readonly view: ChatView; readonly atMs: number } | undefined;
  #isFresh = true;
  #messagesSinceLoad = 0;
  #entered: string | undefined;
  #submitted: { readonly message: string; readonly atMs: number } | undefined;

  private constructor(host: Host, mock: LiveMock, { clock, timeoutMs, signal }: LaunchSetup) {
    this.host = host;
    this.mock = mock;
    this.progress = new Progress(clock, host.timeoutMs ?? timeoutMs, signal);
    this.instruments = instrumentsOf(this);
    this.memory = memoryOf(host);
  }

  /**
   * A launch that fails leaves nothing running, and its error has the log and names the screenshot.
   * It takes over the server and the mock of `used`, whose host must have `reopen`.
   */
  static async launch(setup: LaunchSetup, used?: LiveChat): Promise<LiveChat> {
    const {
      driver,
      llm,
      scenarios = [],
      settings,
      cpuThrottle,
      pixelRatio,
      failureScreenshotPath,
      signal,
    } = setup;
    const session = used?.mock.session ?? (await llm.serve([GREETING, ...scenarios]));
    // A Playwright test may have chatted with this mock already.
    const typed = session
      .ledger()
      .flatMap(({ request }) => request?.messages.findLast(({ role }) => role === 'user') ?? []);
    const ownMessages = [...scriptedMessages(scenarios), ...typed.map(({ text }) => text)];
    const options = {
      llmUrl: session.url,
      ownMessages,
      isForChecks: setup.isForChecks,
      settings,
      cpuThrottle,
      pixelRatio,
      failureScreenshotPath,
      signal,
    };
    let live: LiveChat | undefined;
    try {
      if (used) session.clearLedger();
      live = new LiveChat(
        await (used?.host.reopen?.(options) ?? driver.launch(options)),
        new LiveMock(session),
        setup,
      );
      if (live.host.workspace) session.setWorkspace(live.host.workspace.path);
      if (setup.greets) await greet(live).then(() => live?.reset());
      return live;
    } catch (error) {
      const failure = live && (await withEvidence(error, live.host, failureScreenshotPath));
      await (live ?? used ?? session).close();
      throw failure ?? error;
    }
  }

  can(kind: ChatAction['kind']): boolean {
    return this.host.chat.actions.includes(kind);
  }

  /** Whether a new chat leaves the old one and its reply alive. */
  get canLeave(): boolean {
    return !this.host.chat.reloadsForNewChat;
  }

  async do(action: ChatAction): Promise<ActionOutcome> {
    if (!this.can(action.kind)) throw new ChatrigError('host', `This host has no action "${action.kind}".`);
    [this.#isFresh, this.#recent] = [false, undefined];
    if (action.kind === 'enter') this.#messagesSinceLoad += 1;
    if (action.kind === 'reload' || (action.kind === 'new-chat' && !this.canLeave))
      this.#messagesSinceLoad = 0;
    if (action.kind === 'submit') {
      const message = this.#entered ?? this.#submitted?.message ?? '';
      this.#submitted = { message, atMs: this.progress.clock.now() };
    }
    this.#entered = action.kind === 'enter' ? action.text : undefined;
    return (await this.host.chat.do(action)) ?? {};
  }

  /** The same, where a refusal is a failure. */
  async require(action: ChatAction): Promise<ActionOutcome> {
    const outcome = await this.do(action);
    if (outcome.refusal !== undefined) throw new ChatrigError('host', outcome.refusal);
    return outcome;
  }

  /** Types a message, unless it has just been typed, and waits for the work that this sets off. */
  async prepare(text: string): Promise<void> {
    if (this.#entered === text) return;
    await this.require({ kind: 'enter', text });
    await this.host.settle?.();
  }

  /** Starts a new, empty chat, and puts the workspace back as it was at launch. */
  async reset(): Promise<void> {
    if (!this.#isFresh) await this.require({ kind: 'new-chat' });
    await this.host.workspace?.restore();
    this.#isFresh = true;
  }

  async view(phrases: readonly string[] = []): Promise<ChatView> {
    const [{ clock }, key] = [this.progress, JSON.stringify([phrases, this.watched])];
    if (this.#recent?.key === key && clock.now() - this.#recent.atMs < LOOKS.freshForMs)
      return this.#recent.view;
    const shown = await this.host.chat.view(phrases, this.watched);
    for (const text of shown.thread?.flickered ?? []) this.flickered.add(text);
    const replyId = shown.replies && String(shown.replies.length - shown.reply.length);
    const view: ChatView = { replyId, input: 'enabled', selection: '', places: {}, ran: '', ...shown };
    // Only the rules look so often.
    this.#recent = this.watched && { key, view, atMs: clock.now() };
    return view;
  }

  /** The first view for which the condition holds, or the last once the screen has stood still without it. */
  async waitFor(
    holds: (view: ChatView) => boolean | Promise<boolean>,
    { phrases, within = 'update' }: WaitOptions = {},
  ): Promise<ChatView> {
    const { progress } = this;
    const isOver = progress.deadline(Math.min(MAX_RENEWALS * progress.ms(within), progress.timeoutMs));
    let [view, before]: [ChatView?, string?] = [];
    await progress.until(within, async (wait) => {
      if (wait.count < LOOKS.quickCount) wait.restMs = LOOKS.quickEveryMs;
      view = await this.view(phrases);
      if (await holds(view)) return true;
      const state = JSON.stringify([
        { ...view, thread: view.thread?.text },
        this.mock.scripted().map(({ chunks }) => chunks.length),
      ]);
      if (state !== before && !isOver()) wait.renew();
      before = state;
      return false;
    });
    return view ?? this.view(phrases);
  }

  /** The view, once it has stayed the same for a moment. Each read waits for a frame, so a slow page gets longer. */
  settled(phrases?: readonly string[]): Promise<ChatView> {
    const sameFor = this.progress.stopwatch();
    let reads = 0;
    const isStill = (view: ChatView): boolean => {
      // A timer may be ticking.
      const text = (view.thread?.text ?? view.replies).replace(/\d/g, '');
      const stoodMs = sameFor(JSON.stringify({ ...view, reply: '', replies: text, thread: undefined }));
      reads = stoodMs < 1 ? 1 : reads + 1;
      return reads >= SETTLED.reads && stoodMs >= SETTLED.forMs;
    };
    return this.waitFor(isStill, { phrases, within: 'drawing' });
  }

  /** An app that has only just loaded may not take messages yet, through no fault of its own. */
  get mayBeLoading(): boolean {
    return this.#messagesSinceLoad <= 1;
  }

  /** Whether the last submit had no effect, so that another is safe. An app that is only slow must not get two. */
  async wasIgnored(): Promise<boolean> {
    const { message = '', atMs = Number.POSITIVE_INFINITY } = this.#submitted ?? {};
    const waitedMs = this.progress.clock.now() - atMs;
    const since = this.mock.scripted().filter(({ receivedAtMs }) => receivedAtMs >= atMs);
    // The app may be trying an earlier message again, and ignore Send for that reason.
    const isOfAnother = ({ scenarioId }: ScriptedExchange): boolean =>
      message.includes('[scenario:') && !message.includes(scenarioTag(scenarioId));
    if (waitedMs < IGNORED_AFTER_MS || !since.every(isOfAnother)) return false;
    const { busy, draft, hasPosted } = await this.view();
    if (busy || !normalizeText(draft).includes(normalizeText(message))) return false;
    // What the page has posted may be on its way to a real provider, unless the app is known to ask the mock.
    return (
      hasPosted === false ||
      since.length > 0 ||
      (this.mock.wasAsked && waitedMs >= this.progress.ms('control'))
    );
  }

  /** What the host shows and has logged. `screenshot` is a path within `outDir`. */
  async evidence(
    outDir: string,
    screenshot: string,
    marked?: string,
  ): Promise<Pick<Failure, 'screenshot' | 'log'>> {
    const isSaved = await this.host.saveScreenshot?.(`${outDir}/${screenshot}`, marked);
    return { screenshot: isSaved ? screenshot : undefined, log: this.host.recentLog?.() || undefined };
  }

  /** A host's failure as a run's log keeps it. */
  async failureOf(error: unknown, outDir: string, screenshot: string): Promise<Failure> {
    return { ...failureOf(error), ...(await this.evidence(outDir, screenshot)) };
  }

  close(): Promise<void> {
    return this.host.close().finally(() => this.mock.session.close());
  }
}
