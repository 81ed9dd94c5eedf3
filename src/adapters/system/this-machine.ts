import { arch, availableParallelism, cpus, totalmem } from 'node:os';
import type { Machine } from '../../core/bench/events.ts';

export function thisMachine(): Machine {
  const processor = cpus()[0]?.model.trim() ?? 'unknown processor';
  const memoryGb = Math.round(totalmem() / 2 ** 30);
  return {
    platform: process.platform,
    description: `${arch()}, ${processor}, ${availableParallelism()} cores, ${memoryGb} GB`,
  };
}
