export interface Finding {
  readonly target: string;
  readonly measured: string;
  readonly isMet: boolean;
}

export type Benchmark = () => Promise<readonly Finding[]>;

/** How often a benchmark repeats its runs. `CHATRIG_BENCH_RUNS` makes that fewer, for a quick look. */
export function repeats(count: number): number {
  return Math.min(count, Number(process.env.CHATRIG_BENCH_RUNS ?? count));
}
