// Plain JavaScript, because the reaper runs it in a bare Node that cannot strip types.
import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';

/**
 * @typedef {object} ProcessTree
 * @property {string} marker The name of an environment variable that only this tree has.
 * @property {number | undefined} [rootPid] The leader of the tree's process group.
 */

/** @typedef {{ pid: number, parentPid: number, groupId: number, marked: boolean }} ProcessRow */

const run = promisify(execFile);
const END_TIMEOUT_MS = 10_000;
const listOnThisSystem = process.platform === 'linux' ? listFromProc : listFromPs;

/**
 * The ids of a tree's living processes, in ascending order. On Windows there are none.
 *
 * @param {Partial<ProcessTree>} tree
 * @returns {Promise<number[]>}
 */
export async function listProcessTree(tree) {
  if (process.platform === 'win32') return [];
  return membersAmong(await listOnThisSystem(tree.marker), tree, new Set()).sort((one, other) => one - other);
}

/**
 * Asks a tree to end, and waits until it has or the time is up. Windows has no way to ask.
 *
 * @param {ProcessTree} tree
 * @param {number} withinMs
 * @returns {Promise<void>}
 */
export async function askTreeToEnd(tree, withinMs) {
  const deadlineMs = performance.now() + withinMs;
  for (const pid of await listProcessTree(tree)) send(pid, 'SIGTERM');
  while (performance.now() < deadlineMs && (await listProcessTree(tree)).length > 0) await sleep(20);
}

/**
 * Kills a process and all that it started, and waits until they are gone. A group is not enough:
 * terminals make their own sessions, and daemons leave their parent, but they keep the marker.
 *
 * @param {ProcessTree} tree
 * @param {(marker: string) => Promise<ProcessRow[]>} [listProcesses]
 * @returns {Promise<void>}
 */
export async function endProcessTree(tree, listProcesses = listOnThisSystem) {
  if (process.platform === 'win32') {
    if (tree.rootPid === undefined) return;
    // It fails when the tree has already gone.
    await run('taskkill', ['/pid', String(tree.rootPid), '/T', '/F'], { windowsHide: true }).catch(() => {});
    return;
  }
  /** @type {Set<number>} */
  const members = new Set();
  const deadlineMs = performance.now() + END_TIMEOUT_MS;
  while (performance.now() < deadlineMs) {
    const living = membersAmong(await listProcesses(tree.marker), tree, members);
    if (living.length === 0) return;
    const found = living.filter((pid) => !members.has(pid));
    for (const pid of found) members.add(pid);
    // Stopped processes cannot fork, so nothing is killed until a listing shows no new member.
    // Killing a parent any sooner would cut the link to a child born since the listing.
    for (const pid of living) send(pid, found.length > 0 ? 'SIGSTOP' : 'SIGKILL');
    if (found.length === 0) await sleep(10);
  }
  for (const pid of members) send(pid, 'SIGKILL');
}

/**
 * @param {ProcessRow[]} rows
 * @param {Partial<ProcessTree>} tree
 * @param {ReadonlySet<number>} known
 */
function membersAmong(rows, { rootPid }, known) {
  const members = new Set(
    rows
      .filter((row) => row.marked || known.has(row.pid) || row.pid === rootPid || row.groupId === rootPid)
      .map((row) => row.pid),
  );
  // A set's iterator also visits what is added on the way.
  for (const pid of members) {
    for (const row of rows) if (row.parentPid === pid || row.groupId === pid) members.add(row.pid);
  }
  return [...members];
}

/**
 * @param {number} pid
 * @param {NodeJS.Signals} signal
 */
function send(pid, signal) {
  try {
    process.kill(pid, signal);
  } catch {
    // It ended by itself.
  }
}

/**
 * Slim containers have no `ps`.
 *
 * @param {string} [marker]
 * @returns {Promise<ProcessRow[]>}
 */
async function listFromProc(marker) {
  return readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .flatMap((pid) => {
      const stat = readOrEmpty(`/proc/${pid}/stat`);
      // The fields follow the program's name, which may hold spaces and brackets.
      const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
      const [state, parentPid, groupId] = fields;
      // A zombie with threads left is still writing files.
      if (!stat || (state === 'Z' && Number(fields[17]) <= 1)) return [];
      const marked = marker !== undefined && readOrEmpty(`/proc/${pid}/environ`).includes(`${marker}=`);
      return [{ pid: Number(pid), parentPid: Number(parentPid), groupId: Number(groupId), marked }];
    });
}

/**
 * @param {string} [marker]
 * @returns {Promise<ProcessRow[]>}
 */
export async function listFromPs(marker) {
  const withEnvironment = process.platform === 'darwin' ? ['-axwwE', '-o'] : ['axwwe', '-o'];
  const { stdout } = await run('ps', [...withEnvironment, 'pid=,ppid=,pgid=,stat=,command='], {
    maxBuffer: 256 * 1024 * 1024,
  });
  return stdout.split('\n').flatMap((line) => {
    const [, pid, parentPid, groupId, state] = /^\s*(\d+)\s+(\d+)\s+(\d+)\s+(\S)/.exec(line) ?? [];
    if (pid === undefined || state === 'Z') return [];
    const marked = marker !== undefined && line.includes(`${marker}=`);
    return [{ pid: Number(pid), parentPid: Number(parentPid), groupId: Number(groupId), marked }];
  });
}

/** @param {string} path */
function readOrEmpty(path) {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    // The process has ended, or is another user's.
    return '';
  }
}
