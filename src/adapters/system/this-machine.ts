import { arch, availableParallelism, cpus, totalmem } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Machine } from '../../core/bench/events.ts';
import { sum } from '../../core/stats/descriptive.ts';

const LOAD_OVER_MS = 100;

export function thisMachine(): Machine {
  const processor = cpus()[0]?.model.trim() ?? 'unknown processor';
  const memoryGb = Math.round(totalmem() / 2 ** 30);
  return {
    platform: process.platform,
    description: `${arch()}, ${processor}, ${availableParallelism()} cores, ${memoryGb} GB`,
  };
}

/** The share of all cores that is in use just now. The load average would still hold the last launch. */
export async function machineLoad(): Promise<number> {
  const read = (): { idleMs: number; allMs: number } => {
    const all = cpus().map(({ times }) => times);
    return { idleMs: sum(all.map(({ idle }) => idle)), allMs: sum(all.flatMap(Object.values)) };
  };
  const before = read();
  await sleep(LOAD_OVER_MS);
  const after = read();
  return after.allMs > before.allMs ? 1 - (after.idleMs - before.idleMs) / (after.allMs - before.allMs) : 0;
}
