import type { Census, HeapId, HolderGrowth } from '../ports/memory.ts';

/** One quantity that is followed from census to census. */
export interface Measure {
  readonly id: string;
  readonly label: string;
  /**
   * - `heap`: in MB, and a leak above the threshold.
   * - `resident`: in MB outside the heaps. No collection clears it of garbage, so it is allowed more.
   * - `storage`: in MB. Apps rightly keep history, so it is only held against a baseline.
   * - `count`, `processes`: a leak whenever it grows steadily.
   * - `detached`: the same, if the snapshots show that it is the app that holds them.
   * - `callbacks`: the same, if the snapshots show what they are registered with.
   * - `total`: includes what the UI rightly keeps, so it is only reported.
   */
  readonly rule: 'heap' | 'resident' | 'storage' | 'count' | 'processes' | 'detached' | 'callbacks' | 'total';
  /** Those whose snapshots can explain it. */
  readonly heaps: readonly HeapId[];
  /** What it cannot grow beyond. */
  readonly quotaMB?: number;
  read(census: Census): number;
  /** What it is the sum of. */
  parts?(census: Census): Part[];
  /** How much of this quantity a holder gained. */
  shareOf(growth: HolderGrowth): number;
}

/** One process's or store's share in a measure. Those that are alike have the same name. */
export interface Part {
  readonly id: string;
  readonly name: string;
  readonly value: number;
}

export function unitOf({ rule }: Measure): 'MB' | 'count' {
  return rule === 'heap' || rule === 'resident' || rule === 'storage' ? 'MB' : 'count';
}

/** What the parts of each name gained from one census to another, the most first. */
export function gainsOf({ parts }: Measure, from: Census, to: Census): Part[] {
  const gains = new Map<string, Part>();
  for (const [census, sign] of [
    [to, 1],
    [from, -1],
  ] as const) {
    for (const part of parts?.(census) ?? []) {
      const known = gains.get(part.name) ?? { ...part, value: 0 };
      gains.set(part.name, { ...known, value: known.value + sign * part.value });
    }
  }
  return [...gains.values()].sort((a, b) => b.value - a.value);
}
