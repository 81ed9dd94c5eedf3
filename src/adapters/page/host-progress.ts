import { setTimeout as sleep } from 'node:timers/promises';
import { stripVTControlCharacters } from 'node:util';
import type { Page } from 'playwright';
import { AppDied, ChatrigError, isHostFailure, messageOf } from '../../core/errors.ts';
import type { Clock } from '../../core/ports/clock.ts';
import { type Limit, Progress } from '../../core/progress.ts';
import { withinTimerLimit } from '../system/timer-limit.ts';
import { noticeOn } from './surfaces/find-selectors.ts';

const NOTICE_TIMEOUT_MS = 1_000;
const SHOWS = ' The page shows: ';

/** The progress of a real host. It turns every way in which one can die or hang into a prompt rejection. */
export class HostProgress extends Progress {
  readonly #page: Page;
  readonly #cut: AbortController;
  readonly #stop: AbortSignal | undefined;
  readonly #onStop = (): void => this.#cut.abort(this.#stop?.reason);

  constructor(page: Page, clock: Clock, timeoutMs: number, stop: AbortSignal | undefined) {
    const cut = new AbortController();
    super(clock, timeoutMs, cut.signal);
    this.#page = page;
    this.#cut = cut;
    this.#stop = stop;
    page.once('crash', () => this.cut('The page crashed.'));
    page.once('close', () => this.cut('The page was closed, or its browser ended.'));
    if (stop?.aborted) this.#onStop();
    stop?.addEventListener('abort', this.#onStop);
  }

  cut(reason: string): void {
    this.#stop?.removeEventListener('abort', this.#onStop);
    this.#cut.abort(new AppDied(reason));
  }

  /** `doing` completes "The host hung while ...". */
  async guard<T>(doing: string, work: () => Promise<T>, limit: Limit = 'step'): Promise<T> {
    const timeoutMs = withinTimerLimit(this.ms(limit));
    const { signal } = this.#cut;
    signal.throwIfAborted();
    let release = (): void => {};
    const failure = new Promise<never>((_resolve, reject) => {
      const onCut = (): void => reject(signal.reason);
      const message = `The host hung while ${doing}: no answer in ${Math.round(timeoutMs / 1000)} s.`;
      const timer = setTimeout(() => reject(new AppDied(message)), timeoutMs);
      signal.addEventListener('abort', onCut);
      release = () => {
        clearTimeout(timer);
        signal.removeEventListener('abort', onCut);
      };
    });
    try {
      return await Promise.race([work(), failure]);
    } catch (cause) {
      signal.throwIfAborted();
      const error =
        cause instanceof ChatrigError
          ? cause
          : new ChatrigError('host', `The host failed while ${doing}: ${reasonOf(cause)}`, { cause });
      if (!isHostFailure(error) || error.message.includes(SHOWS)) throw error;
      const notice = await Promise.race([
        noticeOn(this.#page),
        sleep(NOTICE_TIMEOUT_MS, false as const, { ref: false }),
      ]);
      // A click on a page that spins only runs out of time.
      if (notice === false && !(cause instanceof ChatrigError) && /Timeout \d/.test(error.message))
        throw new AppDied(`The host hung while ${doing}.`, { cause });
      if (notice) error.message += `${SHOWS}"${notice}"`;
      throw error;
    } finally {
      release();
    }
  }
}

const IN_THE_WAY = /intercepts pointer events|element is (?:not|outside)|element was detached/;

/** Playwright's first line only says that time ran out. What stood in the way is in its call log. */
function reasonOf(error: unknown): string {
  const [first = '', ...log] = stripVTControlCharacters(messageOf(error)).split('\n');
  const cause = log.findLast((line) => IN_THE_WAY.test(line))?.replace(/^\W*- /, '');
  return cause === undefined ? first : `${first} ${cause.trim()}.`;
}
