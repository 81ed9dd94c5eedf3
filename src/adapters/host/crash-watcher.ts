import type { Page } from 'playwright';
import { ChatrigError, messageOf } from '../../core/errors.ts';

/** Turns every way in which a host can die or hang into a prompt rejection that says so. */
export class CrashWatcher {
  /** How long the host may take over a step that should be quick. */
  readonly idleTimeoutMs: number;
  readonly #cut = new AbortController();
  readonly #signal: AbortSignal | undefined;
  readonly #onAbort = (): void => this.#cut.abort(this.#signal?.reason);

  constructor(page: Page, idleTimeoutMs: number, signal: AbortSignal | undefined) {
    this.idleTimeoutMs = idleTimeoutMs;
    this.#signal = signal;
    page.once('crash', () => this.cut('The page crashed.'));
    page.once('close', () => this.cut('The page was closed, or its browser ended.'));
    if (signal?.aborted) this.#onAbort();
    signal?.addEventListener('abort', this.#onAbort);
  }

  cut(reason: string): void {
    this.#signal?.removeEventListener('abort', this.#onAbort);
    this.#cut.abort(new ChatrigError('host', reason));
  }

  /** `doing` completes "The host hung while ...". */
  async guard<T>(doing: string, work: () => Promise<T>, timeoutMs = this.idleTimeoutMs): Promise<T> {
    const { signal } = this.#cut;
    signal.throwIfAborted();
    let release = (): void => {};
    const failure = new Promise<never>((_resolve, reject) => {
      const onCut = (): void => reject(signal.reason);
      const message = `The host hung while ${doing}: no answer in ${Math.round(timeoutMs / 1000)} s.`;
      const timer = setTimeout(() => reject(new ChatrigError('host', message)), timeoutMs);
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
      if (cause instanceof ChatrigError) throw cause;
      const reason = messageOf(cause).split('\n')[0];
      throw new ChatrigError('host', `The host failed while ${doing}: ${reason}`, { cause });
    } finally {
      release();
    }
  }
}
