import type { Clock } from '../ports/clock.ts';
import type { Ui, UiSnapshot } from '../ports/ui.ts';
import type { Miss } from './find-element.ts';
import { SentMessage } from './sent-message.ts';
import { StepFailure } from './step-failure.ts';
import { selectorOf, type Target } from './target.ts';

export const POLL_MS = 100;
/** How long a finding must stand that the UI's next move could overturn. */
export const STEADY_MS = 500;
export const UNSETTLED: Miss = { why: 'The screen keeps changing.' };

/** One look at the screen, with whether the time is up. It gives what is still wrong, or nothing. */
type Attempt = (snapshot: UiSnapshot, isLast: boolean) => Promise<Miss | undefined> | Miss | undefined;

/** Looks at a host again and again, until a condition holds or the time is up. */
export class ScreenWatch {
  readonly sent = new SentMessage();
  readonly #ui: Ui;
  readonly #clock: Clock;
  readonly #timeoutMs: number;
  readonly #signal: AbortSignal | undefined;

  constructor(ui: Ui, clock: Clock, timeoutMs: number, signal: AbortSignal | undefined) {
    this.#ui = ui;
    this.#clock = clock;
    this.#timeoutMs = Math.max(timeoutMs, 2 * STEADY_MS);
    this.#signal = signal;
  }

  /** Tells for how long it has been given the same state. */
  stopwatch(): (state: string) => number {
    let last: { state: string; sinceMs: number } | undefined;
    return (state) => {
      if (last?.state !== state) last = { state, sinceMs: this.#clock.now() };
      return this.#clock.now() - last.sinceMs;
    };
  }

  /** The time starts again whenever a reply under way grows. `targets` are what the attempt looks for. */
  async until(attempt: Attempt, targets: readonly Target[] = []): Promise<UiSnapshot> {
    const selectors = targets.flatMap((target) => selectorOf(target) ?? []);
    let deadlineMs = this.#clock.now() + this.#timeoutMs;
    let longest = { id: '', text: '' };
    for (;;) {
      // Decided before the look, so that a slow look is never the only one.
      const isLate = this.#clock.now() >= deadlineMs;
      const snapshot = await this.#ui.snapshot(selectors);
      this.sent.see(snapshot);
      const { reply = longest, busy } = snapshot;
      const hasGrown = busy && reply.text.length > longest.text.length;
      // A newer reply starts from nothing, however long the one before it was.
      if (hasGrown || reply.id !== longest.id) longest = reply;
      if (hasGrown) deadlineMs = this.#clock.now() + this.#timeoutMs;
      const isLast = isLate && !hasGrown;
      const miss = await attempt(snapshot, isLast);
      if (!miss) return snapshot;
      if (isLast) throw new StepFailure(miss);
      await this.#clock.sleepUntil(this.#clock.now() + POLL_MS, this.#signal);
    }
  }

  /** Tries until nothing is in the way. `doing` completes "Cannot ...". */
  async untilDone(doing: string, attempt: () => Promise<string | undefined>): Promise<void> {
    await this.until(async () => {
      const obstacle = await attempt();
      return obstacle === undefined ? undefined : { why: `Cannot ${doing}: ${obstacle.replace(/\.$/, '')}.` };
    });
  }
}
