import { statfsSync } from 'node:fs';
import { attempt } from '../../core/errors.ts';

/** Less than this counts as full: a launch alone writes about as much. */
const MIN_FREE_BYTES = 32 * 1024 * 1024;

/** For folders that other programs write to, which say little or nothing when they run out of room. */
export function isDiskFull(folder: string): boolean {
  const { blocks = 0, bavail = 0, bsize = 0 } = attempt(() => statfsSync(folder)) ?? {};
  // Some network and virtual file systems give zeros.
  return blocks > 0 && bavail * bsize < MIN_FREE_BYTES;
}
