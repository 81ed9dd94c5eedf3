import { METRICS } from '../metrics/catalogue.ts';
import type { Clock } from '../ports/clock.ts';
import type { Memory } from '../ports/memory.ts';
import type { BenchPlan } from './events.ts';
import { alwaysGates } from './verdict/gates.ts';
import { isAbridged } from './warm-up.ts';

const MAX_COLLECTION_MS = 150;
const OF_HEAPS = METRICS.filter(({ needs }) => needs.includes('heap') || needs.includes('extensionHostHeap'));

/** An abridged run does without forced collections where they are slow, unless a heap's size gates. */
export async function isWorthCollecting(memory: Memory, plan: BenchPlan, clock: Clock): Promise<boolean> {
  if (!isAbridged(plan) || OF_HEAPS.some((metric) => alwaysGates(metric, plan.rule))) return true;
  const startMs = clock.now();
  await memory.collectGarbage();
  return clock.now() - startMs <= MAX_COLLECTION_MS;
}
