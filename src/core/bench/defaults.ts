import type { Sampling } from './events.ts';
import { RUNS_WITHOUT_BASELINE } from './scenario-tally.ts';

export const DEFAULT_MAX_RUNS = 40;
export const DEFAULT_BUDGET_MS = 600_000;
export const DEFAULT_THRESHOLD = 0.2;

/** For a run that was given no exact number of samples. With no baseline there is nothing to decide. */
export function samplingUpTo(given: number | undefined, hasBaseline: boolean): Sampling {
  const maxRuns = given ?? DEFAULT_MAX_RUNS;
  return hasBaseline ? { maxRuns } : { runs: Math.min(RUNS_WITHOUT_BASELINE, maxRuns) };
}
