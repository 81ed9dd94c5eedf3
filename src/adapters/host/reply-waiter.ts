import { ReplyNotShown } from '../../core/errors.ts';
import type { ExpectedReply } from '../../core/ports/host-driver.ts';
import type { CrashWatcher } from './crash-watcher.ts';
import type { Milestone, WatchStatus } from './in-page/protocol.ts';
import type { ProbeLink } from './probe-link.ts';

/** A label that keeps changing, such as a timer, looks like progress for ever. */
const MAX_IDLE_TIMEOUTS = 30;
const QUOTED_LENGTH = 160;

/** Waits for a reply for as long as it makes progress. */
export class ReplyWaiter {
  readonly #probe: ProbeLink;
  readonly #watcher: CrashWatcher;
  readonly #onNoEffect: () => Promise<void>;
  readonly #pauseMs: number;
  readonly #deadlineMs: number;

  constructor(
    probe: ProbeLink,
    watcher: CrashWatcher,
    expected: ExpectedReply,
    onNoEffect: () => Promise<void>,
  ) {
    this.#onNoEffect = onNoEffect;
    this.#probe = probe;
    this.#watcher = watcher;
    this.#pauseMs = expected.longestPauseMs;
    this.#deadlineMs = performance.now() + expected.scriptedMs + MAX_IDLE_TIMEOUTS * watcher.idleTimeoutMs;
  }

  /** Resolves at the milestone, or when the reply is done. */
  async until(milestone: Milestone): Promise<WatchStatus> {
    for (;;) {
      // Each question costs the page a task, so they are few. No time stamp comes from them.
      const status = await this.check(milestone, this.#watcher.idleTimeoutMs / 10);
      if (status.reached) return status;
    }
  }

  /** Waits at most `withinMs` for the milestone. Rejects if the reply has come to a stand. */
  async check(milestone: Milestone, withinMs: number): Promise<WatchStatus & { reached: boolean }> {
    const { idleTimeoutMs } = this.#watcher;
    const ask = (): Promise<WatchStatus & { reached: boolean }> =>
      this.#probe.call('until', milestone, withinMs);
    const status = await this.#watcher.guard('showing the reply', ask, withinMs + idleTimeoutMs);
    if (status.reached) return status;
    // A UI that has called itself done may still be drawing, but not for long with nothing to show.
    const allowedMs = status.wasBusy && !status.busy ? idleTimeoutMs / 5 : idleTimeoutMs + this.#pauseMs;
    if (status.stillMs > allowedMs || performance.now() > this.#deadlineMs) {
      const shown = await this.#watcher.guard('showing the reply', () => this.#probe.call('readReply'));
      throw new ReplyNotShown(describe(status, shown));
    }
    if (!status.wasBusy && status.tail === undefined)
      await this.#watcher.guard('submitting the message', this.#onNoEffect);
    return status;
  }
}

function describe({ submitted, tail, hasEnding, stillMs }: WatchStatus, shown: string): string {
  const waited = `after ${(stillMs / 1000).toFixed(1)} s without progress`;
  if (!submitted) return 'The page never got the key press or click that submits the message.';
  if (hasEnding) return `The reply is on screen, but the UI still shows itself busy ${waited}.`;
  if (!tail) return `No reply is on screen ${waited}.`;
  const ending = shown.replace(/\s+/g, ' ').trim().slice(-QUOTED_LENGTH);
  return `The reply's last words are not on screen ${waited}; it ends in "${ending}".`;
}
