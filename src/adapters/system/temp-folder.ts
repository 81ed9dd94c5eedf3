import { mkdtempSync, realpathSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ChatrigError, messageOf } from '../../core/errors.ts';
import { reapOnExit } from './reaper.ts';

export interface TempFolder {
  readonly path: string;
  /** Safe to call twice. */
  remove(): Promise<void>;
}

/** A private folder that goes with the harness at the latest. */
export function createTempFolder(parent: string = tmpdir()): TempFolder {
  let path: string;
  try {
    path = mkdtempSync(join(realpathSync.native(parent), 'chatrig-'));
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

// A socket's path may have 103 bytes on macOS, and a host adds up to 72 to the parent's.
const MAX_SOCKET_PARENT_BYTES = 31;

/** A temporary folder whose path is short enough for the Unix sockets that hosts make in it. */
export function createHostFolder(): TempFolder {
  const tooLong = process.platform !== 'win32' && Buffer.byteLength(tmpdir()) > MAX_SOCKET_PARENT_BYTES;
  return createTempFolder(tooLong ? '/tmp' : tmpdir());
}
