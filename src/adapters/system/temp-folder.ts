import { mkdtempSync, realpathSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ChatrigError, messageOf } from '../../core/errors.ts';
import { isDiskFull } from './disk-room.ts';
import { reapOnExit } from './reaper.ts';

export interface TempFolder {
  readonly path: string;
  /** Safe to call twice. */
  remove(): Promise<void>;
}

/** A private folder that goes with the harness at the latest. */
export function createTempFolder(parent: string = tmpdir(), prefix = 'chatrig-'): TempFolder {
  let path: string;
  try {
    path = mkdtempSync(join(realpathSync.native(parent), prefix));
  } catch (cause) {
    throw new ChatrigError('output', `Cannot make a temporary folder in ${parent}: ${messageOf(cause)}`, {
      hint: 'Check that the folder exists, may be written to, and has room.',
      cause,
    });
  }
  const release = reapOnExit({ folder: path });
  return {
    path,
    async remove() {
      // Windows keeps a killed process's files locked for a moment.
      await rm(path, { recursive: true, force: true, maxRetries: 10 });
      release();
    },
  };
}

export async function inTempFolder<Result>(work: (path: string) => Promise<Result>): Promise<Result> {
  const { path, remove } = createTempFolder();
  return work(path).finally(remove);
}

// A socket's path may have 103 bytes on macOS, and a host adds up to 72 to the parent's.
const MAX_SOCKET_PARENT_BYTES = 31;

/** A temporary folder whose path is short enough for the Unix sockets that hosts make in it. */
export function createHostFolder(): TempFolder {
  const tooLong = process.platform !== 'win32' && Buffer.byteLength(tmpdir()) > MAX_SOCKET_PARENT_BYTES;
  const parent = tooLong ? '/tmp' : tmpdir();
  // A browser with no room crashes, which would be held against the build.
  if (isDiskFull(parent)) {
    throw new ChatrigError(
      'output',
      `The disk that holds ${parent} is full, and hosts keep their profiles there.`,
      {
        hint: 'Make room, or set TMPDIR to a short path on another disk.',
      },
    );
  }
  return createTempFolder(parent);
}
