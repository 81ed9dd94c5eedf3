import { randomBytes, randomInt } from 'node:crypto';
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { mkdir, realpath } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ChatrigError } from '../../core/errors.ts';

/** Either the lock, or the file of the living process that has it. */
export type LockAttempt = { readonly release: () => void } | { readonly heldBy: string };

const MAX_PAUSE_MS = 30;
const heldHere = new Set<string>();

/**
 * Takes the lock `path` for this process, among the processes of one machine. Each contender makes a
 * file of its own and then looks for others, so clearing a dead owner's file cannot remove a living one's.
 * The pauses between tries block the thread, so a caller that can wait asks for one try.
 */
export function tryLock(path: string, maxTries = 6): LockAttempt {
  const own = `${basename(path)}-${process.pid}-${randomBytes(4).toString('hex')}`;
  const release = (): void => {
    heldHere.delete(own);
    rmSync(join(dirname(path), own), { force: true });
  };
  for (let tries = 1; ; tries += 1) {
    writeFileSync(join(dirname(path), own), '');
    const heldBy = livingOwner(path, own);
    if (heldBy === undefined) {
      heldHere.add(own);
      return { release };
    }
    release();
    if (tries === maxTries) return { heldBy };
    // Two that came at the same moment have both stepped back, and a random pause parts them.
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, randomInt(1, MAX_PAUSE_MS));
  }
}

/** Runs `work` once no other run is at work on the file or folder `path`. */
export async function withLock<Result>(
  path: string,
  { signal, waitMs = 30_000 }: { readonly signal?: AbortSignal; readonly waitMs?: number },
  work: () => Promise<Result>,
): Promise<Result> {
  const file = await realpath(path).catch(() => path);
  await mkdir(dirname(file), { recursive: true });
  const deadlineMs = performance.now() + waitMs;
  for (;;) {
    signal?.throwIfAborted();
    const lock = tryLock(`${file}.lock`, 1);
    if ('release' in lock) return work().finally(lock.release);
    if (performance.now() > deadlineMs) {
      throw new ChatrigError('output', `Another run of chatrig is writing to ${path}.`, {
        hint: `If none is running, delete ${lock.heldBy}.`,
      });
    }
    await sleep(randomInt(10, 100));
  }
}

function livingOwner(path: string, own: string): string | undefined {
  const prefix = `${basename(path)}-`;
  for (const name of readdirSync(dirname(path))) {
    const pid = name.startsWith(prefix) && /^(\d+)-[0-9a-f]{8}$/.exec(name.slice(prefix.length))?.[1];
    if (!pid || name === own) continue;
    // In a container, a killed run may have had the id that this process has now.
    const lives = Number(pid) === process.pid ? heldHere.has(name) : isAlive(Number(pid));
    if (lives) return join(dirname(path), name);
    rmSync(join(dirname(path), name), { force: true });
  }
  return undefined;
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}
