import { randomBytes, randomInt } from 'node:crypto';
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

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
