import { ChatrigError, messageOf } from '../../core/errors.ts';
import { Progress } from '../../core/progress.ts';
import { type Child, type ChildOptions, startChild } from '../system/child.ts';
import { RecentLog } from '../system/recent-log.ts';
import { SystemClock } from '../system/system-clock.ts';
import { createHostFolder } from '../system/temp-folder.ts';
import type { LaunchedApp, RunningServer } from './launcher.ts';

export const LAUNCH_TIMEOUT_MS = 120_000;

/** Owns all that one launch acquires, and gives it back in reverse order. */
export class LaunchScope {
  readonly log = new RecentLog();
  /** The config's server, once it has been started. */
  server: RunningServer | undefined;
  readonly #folder = createHostFolder();
  readonly #stop = new AbortController();
  readonly #releases: (() => Promise<unknown>)[] = [() => this.#folder.remove()];
  #closing: Promise<void> | undefined;
  #launched = false;

  /** Runs `start`, and leaves nothing behind if it fails or is aborted. */
  static async launch(
    label: string,
    signal: AbortSignal | undefined,
    start: (scope: LaunchScope) => Promise<Omit<LaunchedApp, 'recentLog' | 'clearLog' | 'close'>>,
  ): Promise<LaunchedApp> {
    signal?.throwIfAborted();
    const scope = new LaunchScope();
    const onAbort = (): void => scope.#stop.abort(signal?.reason);
    signal?.addEventListener('abort', onAbort);
    try {
      const app = await start(scope);
      scope.signal.throwIfAborted();
      scope.#launched = true;
      return {
        ...app,
        server: scope.server,
        recentLog: () => scope.log.toString(),
        clearLog: () => scope.log.clear(),
        close: () => scope.#close(),
      };
    } catch (error) {
      const cause: unknown = scope.signal.aborted ? scope.signal.reason : error;
      const log = scope.log.toString();
      // Why it failed matters more than a failure to clean up, which the reaper tries again.
      await scope.#close().catch(() => {});
      signal?.throwIfAborted();
      if (cause instanceof ChatrigError && cause.code !== 'host') throw cause;
      const hint = cause instanceof ChatrigError ? cause.hint : undefined;
      const [reason, ...detail] = messageOf(cause).split('\n');
      throw new ChatrigError('host', `${label} did not start: ${reason}`, {
        hint,
        log: [log, ...detail].join('\n').trim(),
        cause,
      });
    } finally {
      signal?.removeEventListener('abort', onAbort);
    }
  }

  /** For a program that runs to its end: gives everything back when `work` is done. */
  static async within<T>(work: (scope: LaunchScope) => Promise<T>): Promise<T> {
    const scope = new LaunchScope();
    try {
      return await work(scope);
    } finally {
      await scope.#close();
    }
  }

  /** The launch's temporary folder. */
  get folder(): string {
    return this.#folder.path;
  }

  /** Aborts when the launch is given up or closed. */
  get signal(): AbortSignal {
    return this.#stop.signal;
  }

  defer(release: () => Promise<unknown>): void {
    this.#releases.push(release);
  }

  /** Gives a function that gives back, ahead of the rest, all that is acquired from now on. */
  mark(): () => Promise<void> {
    const count = this.#releases.length;
    return async () => {
      for (const release of this.#releases.splice(count).reverse()) await release();
    };
  }

  /** Starts a program that the app needs throughout. If it ends early, the launch fails at once. */
  start(options: Omit<ChildOptions, 'log' | 'signal'>, hint?: string): Child {
    const child = startChild({ ...options, log: this.log, signal: this.signal });
    this.defer(() => child.end());
    child.exited.then(
      ({ how }) => {
        // Later, the page stays up for a screenshot, and the log says what happened.
        if (!this.#launched) this.#stop.abort(new ChatrigError('host', `${child.name} ${how}.`, { hint }));
      },
      () => {},
    );
    return child;
  }

  /** Polls until `look` gives something. */
  async waitFor<T>(
    what: string,
    look: () => Promise<T | undefined | false> | T | undefined | false,
    { timeoutMs = LAUNCH_TIMEOUT_MS, hint }: { timeoutMs?: number; hint?: string } = {},
  ): Promise<T> {
    const found = await new Progress(new SystemClock(), timeoutMs, this.signal).until('step', look);
    if (found) return found;
    throw new ChatrigError('host', `Waited ${timeoutMs / 1000} s for ${what}.`, {
      hint,
      log: this.log.toString(),
    });
  }

  #close(): Promise<void> {
    this.#closing ??= (async () => {
      this.#stop.abort(new ChatrigError('host', 'The host was closed.'));
      const failures: unknown[] = [];
      for (const release of this.#releases.reverse()) await release().catch((error) => failures.push(error));
      if (failures.length === 0) return;
      const [cause] = failures;
      throw new ChatrigError('host', `Could not clean up after a host: ${messageOf(cause)}`, { cause });
    })();
    return this.#closing;
  }
}
