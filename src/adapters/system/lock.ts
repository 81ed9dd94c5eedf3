import { mkdir, realpath } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import lockfile from 'proper-lockfile';
import { ChatrigError } from '../../core/errors.ts';

// The library's signal handlers would kill a program that stops its run from `process.once('SIGINT')`.
createRequire(createRequire(import.meta.url).resolve('proper-lockfile'))('signal-exit').unload();
// Node ignores this signal until a handler is removed, and a write past a limit on size must stay an error.
process.on('SIGXFSZ', () => {});

/** A lock that its owner has not renewed for this long is taken to be a killed run's. */
export const STALE_LOCK_MS = 5_000;
const RENEW_MS = 1_000;
const POLL_MS = 50;

interface Waiting {
  readonly signal?: AbortSignal;
  readonly waitMs?: number;
}

/** Takes the lock at `path`, and gives the function that releases it. Undefined if it is still held after the wait. */
export async function takeLock(
  path: string,
  { signal, waitMs = 30_000 }: Waiting,
): Promise<(() => Promise<void>) | undefined> {
  const options = { lockfilePath: path, realpath: false, stale: STALE_LOCK_MS, update: RENEW_MS };
  for (const deadlineMs = performance.now() + waitMs; performance.now() < deadlineMs; await sleep(POLL_MS)) {
    signal?.throwIfAborted();
    try {
      // A lock that was deleted is no reason to end the run that had it.
      const release = await lockfile.lock(path, { ...options, onCompromised: () => {} });
      return () => release().catch(() => {});
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ELOCKED') throw error;
    }
  }
  return undefined;
}

/** Runs `work` once no other run is at work on the file or folder `path`. */
export async function withLock<Result>(
  path: string,
  waiting: Waiting,
  work: () => Promise<Result>,
): Promise<Result> {
  const file = await realpath(path).catch(() => path);
  await mkdir(dirname(file), { recursive: true });
  const release = await takeLock(`${file}.lock`, waiting);
  if (release) return work().finally(release);
  throw new ChatrigError('output', `Another run of chatrig is writing to ${path}.`, { hint: 'Wait for it.' });
}
