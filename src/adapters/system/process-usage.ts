import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { attempt } from '../../core/errors.ts';

/** What the system says of a process. */
export interface ProcessUsage {
  readonly pid: number;
  /** The process whose clock gains this one's time when it ends. Only on Linux. */
  readonly parentPid?: number;
  /** The program's name, such as `python3`. */
  readonly name: string;
  /** Since it started. On Linux, with that of its children that have ended. */
  readonly cpuMs: number;
  readonly residentBytes: number;
  /**
   * Without the files that it has mapped, and with what is swapped out. Only on Linux: what is resident
   * on macOS has freed pages in it, and lacks compressed ones.
   */
  readonly privateBytes?: number;
}

export interface ThreadUsage {
  readonly id: number;
  /** Linux keeps the first 15 characters. */
  readonly name: string;
  readonly cpuMs: number;
}

/** `/proc` counts in these ticks whatever the kernel's own are. */
const TICK_MS = 10;

/** Those that are still running. Windows tells nothing. */
export async function readProcessUsage(pids: readonly number[]): Promise<ProcessUsage[]> {
  if (pids.length === 0 || process.platform === 'win32') return [];
  return process.platform === 'linux' ? pids.flatMap(fromProc) : fromPs(pids);
}

/** Only Linux tells threads apart. */
export function readThreadUsage(pid: number): ThreadUsage[] {
  const folder = `/proc/${pid}/task`;
  return (attempt(() => readdirSync(folder)) ?? []).flatMap((id) => {
    const stat = readStat(`${folder}/${id}/stat`);
    return stat ? [{ id: Number(id), name: stat.name, cpuMs: stat.ownCpuMs }] : [];
  });
}

function fromProc(pid: number): ProcessUsage[] {
  const stat = readStat(`/proc/${pid}/stat`);
  const status = attempt(() => readFileSync(`/proc/${pid}/status`, 'utf8'));
  const command = attempt(() => readFileSync(`/proc/${pid}/cmdline`, 'utf8'));
  if (!stat || status === undefined || command === undefined) return [];
  const bytesOf = (field: string): number =>
    1024 * Number(new RegExp(`^${field}:\\s*(\\d+)`, 'm').exec(status)?.[1] ?? 0);
  const residentBytes = bytesOf('VmRSS');
  const privateBytes = residentBytes - bytesOf('RssFile') + bytesOf('VmSwap');
  const { parentPid, ownCpuMs, childrenCpuMs } = stat;
  // Node 24 calls its first thread, and so its process, "MainThread".
  const name = programOf(command.split(/[\0 ]/)[0] || stat.name);
  return [{ pid, parentPid, name, cpuMs: ownCpuMs + childrenCpuMs, residentBytes, privateBytes }];
}

/** Node reads UTF-8 without a buffer. Buffers at this rate would set off full collections, which hold up the mock. */
function readStat(
  path: string,
): { name: string; parentPid: number; ownCpuMs: number; childrenCpuMs: number } | undefined {
  const [, name, rest] = /\((.*)\) (.*)/s.exec(attempt(() => readFileSync(path, 'utf8')) ?? '') ?? [];
  if (name === undefined || rest === undefined) return undefined;
  const fields = rest.split(' ').map(Number);
  const [user = 0, system = 0, childrenUser = 0, childrenSystem = 0] = fields.slice(11);
  return {
    name,
    parentPid: fields[1] ?? 0,
    ownCpuMs: (user + system) * TICK_MS,
    childrenCpuMs: (childrenUser + childrenSystem) * TICK_MS,
  };
}

async function fromPs(pids: readonly number[]): Promise<ProcessUsage[]> {
  const args = ['-o', 'pid=,rss=,time=,comm=', '-p', pids.join(',')];
  // It fails when none of them is left.
  const { stdout } = await promisify(execFile)('ps', args).catch(() => ({ stdout: '' }));
  return [...stdout.matchAll(/^\s*(\d+)\s+(\d+)\s+(\S+)\s+(.*)$/gm)].map(
    ([, pid, residentKb, time = '', command = '']) => ({
      pid: Number(pid),
      name: programOf(command),
      cpuMs: 1000 * time.split(':').reduce((seconds, part) => 60 * seconds + Number(part), 0),
      residentBytes: 1024 * Number(residentKb),
    }),
  );
}

function programOf(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}
