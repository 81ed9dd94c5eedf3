import type { Metric } from '../../metrics/catalogue.ts';
import { mean } from '../../stats/descriptive.ts';
import {
  bound,
  type Estimate,
  interval95,
  pairedEstimate,
  pGreater,
  pTwoSided,
  welchEstimate,
} from '../../stats/t-test.ts';
import type { Threshold } from '../events.ts';

export type CellVerdict = 'pass' | 'regression' | 'inconclusive';

/** One scenario's values of one metric. Each inner list holds the values of one launch. */
export interface CellData {
  readonly baseline: readonly (readonly number[])[];
  readonly test: readonly (readonly number[])[];
  /** The two sides line up value by value. */
  readonly paired: boolean;
}

export interface Cell {
  /** Geometric means where the test ran on logarithms, else arithmetic ones. */
  readonly baseline: number;
  readonly test: number;
  /** Test less baseline, in the metric's unit. */
  readonly delta: number;
  /** At 95%. Null, like `pValue`, when one launch is all there is. */
  readonly deltaInterval: readonly [number, number] | null;
  /** Two-sided, before any correction. */
  readonly pValue: number | null;
  /** The larger of the threshold and the metric's floor, in the metric's unit. */
  readonly margin: number;
  readonly verdict: CellVerdict;
  /** For an inconclusive cell, about how many times its samples would decide it. */
  readonly growthNeeded: number;
}

/** The scale on which a metric's noise is about the same at every level. */
interface Scale {
  to(value: number): number;
  from(value: number): number;
  /** Keeps a run of equal values from looking infinitely certain. */
  readonly deviationFloor: number;
}

const LOGARITHMS: Scale = { to: Math.log, from: Math.exp, deviationFloor: 0.01 };
// Half the smallest margin of a count, so that three pairs with no long task on either side can pass.
const AS_IS: Scale = { to: (value) => value, from: (value) => value, deviationFloor: 0.25 };

/** `alpha` is the one-sided level for a regression, already corrected for every interim test and cell. */
export function judgeCell(
  metric: Pick<Metric, 'unit' | 'floor'>,
  data: CellData,
  threshold: Threshold,
  alpha: number,
): Cell {
  const allPositive = [...data.baseline, ...data.test].every((launch) => launch.every((value) => value > 0));
  const scale = metric.unit === 'ms' && allPositive ? LOGARITHMS : AS_IS;
  // Unpaired samples of one launch share its drift, so there a launch counts as one value.
  const onScale = (launches: CellData['test']): number[] =>
    launches.flatMap((launch) => (data.paired ? launch.map(scale.to) : mean(launch.map(scale.to))));
  const baselineValues = onScale(data.baseline);
  const testValues = onScale(data.test);
  const origin = mean(baselineValues);
  const baseline = scale.from(origin);
  const test = scale.from(mean(testValues));
  const allowed = typeof threshold === 'number' ? threshold * Math.abs(baseline) : threshold.absolute;
  const margin = Math.max(allowed, metric.floor);
  const figures = { baseline, test, delta: test - baseline, margin };
  if (data.baseline.length < 2 || data.test.length < 2) {
    return { ...figures, deltaInterval: null, pValue: null, verdict: 'inconclusive', growthNeeded: 2 };
  }

  const estimate = data.paired
    ? pairedEstimate(
        testValues.map((value, index) => value - (baselineValues[index] ?? Number.NaN)),
        scale.deviationFloor,
      )
    : welchEstimate(baselineValues, testValues, scale.deviationFloor);
  const limit = scale.to(baseline + margin) - origin;
  const toDelta = (shift: number): number => scale.from(origin + shift) - baseline;
  const [low, high] = interval95(estimate);
  return {
    ...figures,
    deltaInterval: [toDelta(low), toDelta(high)],
    pValue: pTwoSided(estimate),
    verdict: decide(estimate, limit, alpha),
    growthNeeded: growthNeeded(estimate, limit, alpha),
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
