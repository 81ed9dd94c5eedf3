import { bound, type Estimate, interval95, pGreater, pTwoSided } from '../../stats/t-test.ts';
import type { Threshold } from '../events.ts';
import type { Shift } from './shifts.ts';

export type CellVerdict = 'pass' | 'regression' | 'inconclusive';

export interface Cell {
  /** Geometric means where the test ran on logarithms, else arithmetic ones. */
  readonly baseline: number;
  readonly test: number;
  /** Test less baseline, in the metric's unit. */
  readonly delta: number;
  /** At 95%. Null, like `pValue`, when the samples give no spread to judge by. */
  readonly deltaInterval: readonly [number, number] | null;
  /** Two-sided, before any correction. */
  readonly pValue: number | null;
  /** The larger of the threshold and the metric's floor, in the metric's unit. */
  readonly margin: number;
  readonly verdict: CellVerdict;
  /** For an inconclusive cell, about how many times its samples would decide it. */
  readonly growthNeeded: number;
  /** For a change above the margin, the launch without which it would not be shown. */
  readonly restsOnLaunch?: number;
}

/** A launch can be off as a whole, so it takes two to decide. */
export const MIN_LAUNCHES = 2;

export function marginOf(baseline: number, threshold: Threshold, floor: number): number {
  return Math.max(typeof threshold === 'number' ? threshold * Math.abs(baseline) : threshold.absolute, floor);
}

/**
 * `alpha` is the one-sided level for a regression, already corrected for every interim test and cell.
 * A scenario that scouting has cleared can pass in one launch.
 */
export function judgeCell(
  shift: Shift,
  threshold: Threshold,
  floor: number,
  alpha: number,
  isCleared = false,
): Cell {
  const { scale, estimate, launchCount } = shift;
  const [baseline, test] = [scale.from(shift.baseline), scale.from(shift.test)];
  const margin = marginOf(baseline, threshold, floor);
  const figures = { baseline, test, delta: test - baseline, margin };
  if (!estimate)
    return { ...figures, deltaInterval: null, pValue: null, verdict: 'inconclusive', growthNeeded: 2 };

  const limit = scale.to(baseline + margin) - shift.baseline;
  const toDelta = (by: number): number => scale.from(shift.baseline + by) - baseline;
  const verdict = decide(estimate, limit, alpha);
  const restsOnLaunch = estimate.value > limit ? shift.restsOnLaunch() : undefined;
  const stands = verdict === 'pass' ? launchCount >= MIN_LAUNCHES || isCleared : restsOnLaunch === undefined;
  const [low, high] = interval95(estimate);
  return {
    ...figures,
    deltaInterval: [toDelta(low), toDelta(high)],
    pValue: pTwoSided(estimate),
    verdict: stands ? verdict : 'inconclusive',
    growthNeeded: growthNeeded(estimate, limit, alpha),
    restsOnLaunch,
  };
}

function decide(estimate: Estimate, limit: number, alpha: number): CellVerdict {
  if (estimate.value > limit && pGreater(estimate) < alpha) return 'regression';
  return bound(estimate, 0.95) < limit ? 'pass' : 'inconclusive';
}

/** An interval narrows with the root of the count, and this is how far it still has to. */
function growthNeeded(estimate: Estimate, limit: number, alpha: number): number {
  const above = estimate.value > limit;
  const reach = bound(estimate, above ? 1 - alpha : 0.95) - estimate.value;
  return (reach / (above ? estimate.value : limit - estimate.value)) ** 2;
}
