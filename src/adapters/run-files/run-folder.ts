import { randomBytes } from 'node:crypto';
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join, resolve } from 'node:path';
import { ChatrigError, messageOf } from '../../core/errors.ts';

export const EVENTS_FILE = 'events.jsonl';
const LOCK_FILE = '.chatrig-lock';
/** More than the log and reports of a long run need. Snapshots are checked as they are written. */
const PROBE_BYTES = 4 * 1024 * 1024;
const RUN_FILES =
  /^(?:events\.jsonl|(?:leak-)?results\.json|report\.html|ci-summary\.md|failures|diagnostics)$/;

const BASELINE_FILE = /^baseline-.*\.json$/;

/** A folder that this process alone writes a run to. */
export interface RunFolder {
  readonly path: string;
  /** Where the files of the run that was there before have gone. */
  readonly earlierRunMovedTo?: string;
  release(): void;
}

/** Makes the folder for a new run, and proves that it can be written. An earlier run in it is moved aside. */
export function createRunFolder(named: string | undefined): RunFolder {
  const folder = claimRunFolder(named ?? defaultFolder());
  const { path } = folder;
  const names = readdirSync(path).filter((name) => RUN_FILES.test(name) || BASELINE_FILE.test(name));
  // Folders with these names may be the user's own, unless a run's files are there too.
  if (!names.some((name) => name.includes('.'))) return folder;
  const aside = join(path, 'earlier', stampOf(new Date()));
  mkdirSync(aside, { recursive: true });
  for (const name of names) {
    // A baseline stays too, as scripts name it in --baseline.
    if (BASELINE_FILE.test(name)) copyFileSync(join(path, name), join(aside, name));
    else renameSync(join(path, name), join(aside, name));
  }
  return { ...folder, earlierRunMovedTo: aside };
}

/** Takes a folder for this process, leaving what is in it. */
export function claimRunFolder(named: string): RunFolder {
  const path = resolve(named);
  const lock = join(path, LOCK_FILE);
  try {
    mkdirSync(path, { recursive: true });
    takeLock(lock, named);
  } catch (cause) {
    throw unwritable(named, cause);
  }
  const release = (): void => rmSync(lock, { force: true });
  try {
    checkWritable(path);
  } catch (error) {
    release();
    throw error;
  }
  return { path, release };
}

/** A full or read-only disk should stop a run before it measures, not after. */
export function checkWritable(folder: string): void {
  const probe = join(folder, `.chatrig-probe-${process.pid}`);
  try {
    mkdirSync(folder, { recursive: true });
    try {
      writeFileSync(probe, randomBytes(PROBE_BYTES));
    } finally {
      rmSync(probe, { force: true });
    }
  } catch (cause) {
    throw unwritable(folder, cause);
  }
}

function takeLock(lock: string, named: string): void {
  const owner = existsSync(lock) ? Number(readFileSync(lock, 'utf8')) : undefined;
  const inUse = new ChatrigError('output', `Another run of chatrig is writing to ${named}.`, {
    hint: `Wait for it or choose another --out. If none is running, delete ${lock}.`,
  });
  if (owner && isAlive(owner)) throw inUse;
  if (owner !== undefined) rmSync(lock, { force: true });
  try {
    writeFileSync(lock, String(process.pid), { flag: 'wx' });
  } catch (error) {
    throw (error as NodeJS.ErrnoException).code === 'EEXIST' ? inUse : error;
  }
}

function isAlive(pid: number): boolean {
  try {
    return pid !== process.pid && process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

function unwritable(folder: string, cause: unknown): ChatrigError {
  if (cause instanceof ChatrigError) return cause;
  return new ChatrigError('output', `Cannot write to ${folder}: ${messageOf(cause)}`, {
    hint: 'Choose a folder that may be written to, on a disk with room.',
    cause,
  });
}

function defaultFolder(): string {
  return join('.chatrig', stampOf(new Date()));
}

/** To the millisecond, so that runs started together get folders of their own. */
function stampOf(time: Date): string {
  return time.toISOString().replace(/[:.]/g, '-').replace('Z', '');
}
