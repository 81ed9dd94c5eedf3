import { setTimeout as sleep } from 'node:timers/promises';
import { stripVTControlCharacters } from 'node:util';
import type { Page } from 'playwright';
import { AppDied, ChatrigError, isHostFailure, messageOf } from '../../core/errors.ts';
import { noticeOn } from './surfaces/find-selectors.ts';

const NOTICE_TIMEOUT_MS = 1_000;
const SHOWS = ' The page shows: ';

/** Turns every way in which a host can die or hang into a prompt rejection that says so. */
export class CrashWatcher {
  /** How long the host may take over a step that should be quick. */
  readonly idleTimeoutMs: number;
  readonly #page: Page;
  readonly #cut = new AbortController();
  readonly #signal: AbortSignal | undefined;
  readonly #onAbort = (): void => this.#cut.abort(this.#signal?.reason);

  constructor(page: Page, idleTimeoutMs: number, signal: AbortSignal | undefined) {
    this.idleTimeoutMs = idleTimeoutMs;
    this.#page = page;
    this.#signal = signal;
    page.once('crash', () => this.cut('The page crashed.'));
    page.once('close', () => this.cut('The page was closed, or its browser ended.'));
    if (signal?.aborted) this.#onAbort();
    signal?.addEventListener('abort', this.#onAbort);
  }

  cut(reason: string): void {
    this.#signal?.removeEventListener('abort', this.#onAbort);
    this.#cut.abort(new AppDied(reason));
  }

  /** `doing` completes "The host hung while ...". */
  async guard<T>(doing: string, work: () => Promise<T>, timeoutMs = this.idleTimeoutMs): Promise<T> {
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

const OBSTACLE = /intercepts pointer events|element is (?:not|outside)|element was detached/;

/** Playwright's first line only says that time ran out. What stood in the way is in its call log. */
function reasonOf(error: unknown): string {
  const [first = '', ...log] = stripVTControlCharacters(messageOf(error)).split('\n');
  const obstacle = log.findLast((line) => OBSTACLE.test(line))?.replace(/^\W*- /, '');
  return obstacle === undefined ? first : `${first} ${obstacle.trim()}.`;
}
