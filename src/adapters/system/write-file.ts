import { randomBytes } from 'node:crypto';
import { mkdir, open, realpath, rename, rm, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ChatrigError, messageOf } from '../../core/errors.ts';
import { masked } from './secrets.ts';

/** On Windows, a reader or a virus scanner can hold a file for a moment. */
const RENAME_TRIES = process.platform === 'win32' ? 20 : 1;

/**
 * Replaces a file in one step, so that a crash or a full disk leaves the old one whole. The usual
 * libraries for this call `write` once, and so take the part that fitted on a full disk for all.
 */
export async function writeWhole(path: string, text: string): Promise<void> {
  const target = await realpath(path).catch(() => path);
  const partial = join(dirname(target), `.chatrig-partial-${randomBytes(6).toString('hex')}`);
  try {
    await mkdir(dirname(target), { recursive: true });
    const earlier = await stat(target).catch(() => undefined);
    const file = await open(partial, 'wx', earlier?.mode);
    try {
      await file.writeFile(text);
      await file.sync();
    } finally {
      await file.close();
    }
    await replace(partial, target);
  } catch (cause) {
    await rm(partial, { force: true }).catch(() => {});
    throw new ChatrigError('output', `Cannot write ${path}: ${messageOf(cause)}`, {
      hint: 'Check that the disk has room and that the folder may be written to.',
      cause,
    });
  }
}

/** Leaves secrets out. */
export function writeJson(path: string, value: unknown): Promise<void> {
  return writeWhole(path, `${JSON.stringify(masked(value), null, 2)}\n`);
}

async function replace(from: string, to: string, triesLeft = RENAME_TRIES): Promise<void> {
  try {
    await rename(from, to);
  } catch (error) {
    if (triesLeft <= 1) throw error;
    await sleep(50);
    await replace(from, to, triesLeft - 1);
  }
}
