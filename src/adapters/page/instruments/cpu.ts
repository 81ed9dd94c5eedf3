import { setTimeout as sleep } from 'node:timers/promises';
import { mayEnd } from '../../../core/observe/rest.ts';
import type { Clock } from '../../../core/ports/clock.ts';
import type { CpuRecord, Instrument } from '../../../core/ports/instruments.ts';
import { readThreadUsage } from '../../system/process-usage.ts';
import type { HostProcesses } from '../processes/host-processes.ts';
import { type CpuCounter, CpuTally } from './cpu-tally.ts';

const READ_EVERY_MS = 50;
const WORKER_THREAD = /^(Dedicated|Shared|Service)Worker/;
const MAX_NAMED_WORKERS = 3;
/** On macOS a program's time is lost when it ends, and on Windows only the browser's processes are found. */
const INCOMPLETE = {
  unavailable: 'only Linux tells all the time of a server or an extension host, and of what it starts',
};

/** Reads each process's CPU clock from outside, so it costs the app nothing and goes on while the app is blocked. */
export function cpuInstrument({ system, scripts }: HostProcesses, clock: Clock): Instrument<CpuRecord> {
  return async () => {
    const tally = new CpuTally();
    let overAtMs: number | undefined;
    let isReleased = false;
    const read = async (searches: boolean): Promise<void> => {
      // The rest of the browser works for the harness as much as for the app.
      const processes = (await system.list({ searches })).filter(({ role }) => role !== 'browser');
      const workers = processes.filter(({ role }) => role === 'page').flatMap(({ pid }) => workersOf(pid));
      tally.add(clock.now(), [...processes, ...workers]);
    };
    await read(true);
    const reading = (async (): Promise<void> => {
      while (!isReleased && (overAtMs === undefined || !mayEnd(tally, overAtMs))) {
        await sleep(READ_EVERY_MS);
        // A search would hold up the mock, which runs in this process.
        await read(overAtMs !== undefined);
      }
    })();
    reading.catch(() => {});
    return {
      async finish() {
        overAtMs = clock.now();
        await reading;
        if (process.platform !== 'linux' && system.startsPrograms) return INCOMPLETE;
        const labels = [...new Set(await scripts.workerLabels())].slice(0, MAX_NAMED_WORKERS);
        const label = labels.join(' or ') || 'a worker';
        return {
          readAtMs: tally.readAtMs,
          processes: tally.processes.map((each) => (each.role === 'worker' ? { ...each, label } : each)),
          hasWorkersApart: process.platform === 'linux',
        };
      },
      release() {
        isReleased = true;
      },
    };
  };
}

function workersOf(pid: number): CpuCounter[] {
  return readThreadUsage(pid)
    .filter(({ name }) => WORKER_THREAD.test(name))
    .map(({ id, cpuMs }) => ({
      id: `worker:${id}`,
      role: 'worker',
      label: 'a worker',
      pid: id,
      threadOf: pid,
      cpuMs,
    }));
}
