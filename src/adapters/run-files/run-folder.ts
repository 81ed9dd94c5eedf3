import { randomBytes } from 'node:crypto';
import { copyFileSync, existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { ChatrigError, messageOf } from '../../core/errors.ts';
import { fileNameOf } from '../../core/play/failure.ts';
import { STALE_LOCK_MS, takeLock } from '../system/lock.ts';
import { masked } from '../system/secrets.ts';
import { BASELINE_FILE, EARLIER_FOLDER, isOwnFile, ownFilesIn } from './own-files.ts';

export const EVENTS_FILE = 'events.jsonl';
export const REPORT_FILE = 'report.html';
export const SUMMARY_FILE = 'ci-summary.md';
export const EVIDENCE_FOLDERS = ['failures', 'diagnostics'];
/** Other tools write one too. */
const JUNIT_FILE = 'junit.xml';
const DEFAULT_PARENT = '.chatrig';
const LOCK_FILE = '.chatrig-lock';
/** More than the log and reports of a long run need. Snapshots are checked as they are written. */
const PROBE_BYTES = 4 * 1024 * 1024;
const RUN_FILES =
  /^(?:events\.jsonl|(?:leak-|check-|explore-|bisect-)?results\.json|bisect-steps|report\.html|ci-summary\.md|(?:chatrig-)?junit\.xml|baseline-.*\.json|failures|diagnostics|earlier)$/;

/** A folder that this process alone writes a run to. */
export interface RunFolder {
  readonly path: string;
  /** Where the files of the run that was there before have gone. */
  readonly earlierRunMovedTo?: string;
  release(): Promise<void>;
}

/**
 * Makes the folder for a new run, and proves that it can be written. An earlier run in it is moved aside,
 * and any other file with one of the names that the run `writes` is refused.
 */
export async function createRunFolder(
  named: string | undefined,
  writes: readonly string[] = [],
): Promise<RunFolder> {
  const folder = await claimRunFolder(named ?? orUnwritable(DEFAULT_PARENT, newDefaultFolder));
  try {
    const taken = writes.find((name) => existsSync(join(folder.path, name)) && !isOwnFile(folder.path, name));
    if (taken !== undefined)
      throw new ChatrigError(
        'usage',
        `${join(named ?? '', taken)} is not from an earlier run, and this run would replace it.`,
        {
          hint: 'Choose another --out, or move the file.',
        },
      );
    return { ...folder, earlierRunMovedTo: orUnwritable(folder.path, () => moveAside(folder.path)) };
  } catch (error) {
    await folder.release();
    throw error;
  }
}

/** Takes a folder for this process, leaving what is in it. */
export async function claimRunFolder(named: string): Promise<RunFolder> {
  const path = resolve(named);
  checkWritable(named);
  // Long enough for a killed run's lock to go stale.
  const release = await takeLock(join(path, LOCK_FILE), { waitMs: STALE_LOCK_MS + 2_000 });
  if (release) return { path, release };
  throw new ChatrigError('output', `Another run of chatrig is writing to ${named}.`, {
    hint: 'Wait for it or choose another --out.',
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

/** True for a name that runs write, in a folder that has a run. */
export function isRunFile(path: string): boolean {
  const folder = dirname(path);
  return (
    RUN_FILES.test(basename(path)) &&
    (existsSync(join(folder, EVENTS_FILE)) ||
      [JUNIT_FILE, 'bisect-results.json'].some((name) => isOwnFile(folder, name)))
  );
}

/** The name of a run's copy of its baseline. It has none if that is `source`, which may hold more than the run took. */
export function baselineCopyIn(folder: string, label: string | undefined, source = ''): string[] {
  const name = label && `baseline-${fileNameOf(masked(label).replace(/\.json$/i, ''))}.json`;
  return name && resolve(folder, name) !== resolve(source) ? [name] : [];
}

/** Where a run's JUnit file goes: never in the place of another tool's. */
export function junitPathIn(folder: string): string {
  const path = join(folder, JUNIT_FILE);
  return !existsSync(path) || isOwnFile(folder, JUNIT_FILE) ? path : join(folder, `chatrig-${JUNIT_FILE}`);
}

function moveAside(path: string): string | undefined {
  const names = ownFilesIn(path);
  if (names.every((name) => BASELINE_FILE.test(name))) return undefined;
  const aside = newFolderIn(join(path, EARLIER_FOLDER));
  for (const name of names) {
    mkdirSync(dirname(join(aside, name)), { recursive: true });
    // A baseline stays too, as scripts name it in --baseline.
    (BASELINE_FILE.test(name) ? copyFileSync : renameSync)(join(path, name), join(aside, name));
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
