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
import { basename, dirname, join, resolve } from 'node:path';
import { ChatrigError, messageOf } from '../../core/errors.ts';
import { OWN_SUITE } from '../reports/junit.ts';
import { tryLock } from '../system/lock.ts';

export const EVENTS_FILE = 'events.jsonl';
/** Other tools write one too. */
const JUNIT_FILE = 'junit.xml';
const DEFAULT_PARENT = '.chatrig';
const EARLIER_FOLDER = 'earlier';
const LOCK_FILE = '.chatrig-lock';
/** More than the log and reports of a long run need. Snapshots are checked as they are written. */
const PROBE_BYTES = 4 * 1024 * 1024;
const RUN_FILES =
  /^(?:events\.jsonl|(?:leak-|check-|bisect-)?results\.json|bisect-steps|report\.html|ci-summary\.md|chatrig-junit\.xml|failures|diagnostics)$/;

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
  const folder = claimRunFolder(named ?? orUnwritable(DEFAULT_PARENT, newDefaultFolder));
  try {
    return { ...folder, earlierRunMovedTo: orUnwritable(folder.path, () => moveAside(folder.path)) };
  } catch (error) {
    folder.release();
    throw error;
  }
}

/** Takes a folder for this process, leaving what is in it. */
export function claimRunFolder(named: string): RunFolder {
  const path = resolve(named);
  checkWritable(named);
  const lock = orUnwritable(named, () => tryLock(join(path, LOCK_FILE)));
  if ('release' in lock) return { path, release: lock.release };
  throw new ChatrigError('output', `Another run of chatrig is writing to ${named}.`, {
    hint: `Wait for it or choose another --out. If none is running, delete ${lock.heldBy}.`,
  });
}

/** A full or read-only disk should stop a run before it measures, not after. */
export function checkWritable(folder: string): void {
  const probe = join(folder, `.chatrig-probe-${process.pid}`);
  orUnwritable(folder, () => {
    mkdirSync(folder, { recursive: true });
    try {
      writeFileSync(probe, randomBytes(PROBE_BYTES));
    } finally {
      rmSync(probe, { force: true });
    }
  });
}

/** True for a file or folder that a run wrote. */
export function isRunFile(path: string): boolean {
  const name = basename(path);
  const isOurName =
    RUN_FILES.test(name) || BASELINE_FILE.test(name) || [EARLIER_FOLDER, JUNIT_FILE].includes(name);
  return isOurName && existsSync(join(dirname(path), EVENTS_FILE));
}

/** Where a run's JUnit file goes: never in the place of another tool's. */
export function junitPathIn(folder: string): string {
  const path = join(folder, JUNIT_FILE);
  return !existsSync(path) || isOwnJunit(path) ? path : join(folder, `chatrig-${JUNIT_FILE}`);
}

function isOwnJunit(path: string): boolean {
  return OWN_SUITE.test(readFileSync(path, 'utf8'));
}

function moveAside(path: string): string | undefined {
  const names = readdirSync(path).filter((name) =>
    name === JUNIT_FILE ? isOwnJunit(join(path, name)) : RUN_FILES.test(name) || BASELINE_FILE.test(name),
  );
  // Folders with these names may be the user's own, unless a run's files are there too.
  if (!names.some((name) => name.includes('.') && !BASELINE_FILE.test(name))) return undefined;
  const aside = newFolderIn(join(path, EARLIER_FOLDER));
  for (const name of names) {
    // A baseline stays too, as scripts name it in --baseline.
    if (BASELINE_FILE.test(name)) copyFileSync(join(path, name), join(aside, name));
    else renameSync(join(path, name), join(aside, name));
  }
  return aside;
}

function newDefaultFolder(): string {
  const isFirst = mkdirSync(DEFAULT_PARENT, { recursive: true }) !== undefined;
  if (isFirst) writeFileSync(join(DEFAULT_PARENT, '.gitignore'), '*\n');
  return newFolderIn(DEFAULT_PARENT);
}

/** Named by the time. Of runs that start in the same millisecond, each but the first takes a later one. */
function newFolderIn(parent: string): string {
  mkdirSync(parent, { recursive: true });
  for (let atMs = Date.now(); ; atMs += 1) {
    const path = join(parent, new Date(atMs).toISOString().replace(/[:.]/g, '-').replace('Z', ''));
    try {
      mkdirSync(path);
      return path;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    }
  }
}

function orUnwritable<T>(folder: string, work: () => T): T {
  try {
    return work();
  } catch (cause) {
    throw new ChatrigError('output', `Cannot write to ${folder}: ${messageOf(cause)}`, {
      hint: 'Choose a folder that may be written to, on a disk with room.',
      cause,
    });
  }
}
