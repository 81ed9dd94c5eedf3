import { mean, standardDeviation, sum } from './descriptive.ts';
import { quantile, upperTail } from './student-t.ts';

/** A value that follows Student's t around the truth. */
export interface Estimate {
  readonly value: number;
  readonly standardError: number;
  readonly degreesOfFreedom: number;
}

/** The mean of paired differences. Needs two or more. */
export function pairedEstimate(differences: readonly number[], deviationFloor = 0): Estimate {
  const deviation = Math.max(standardDeviation(differences), deviationFloor);
  return {
    value: mean(differences),
    standardError: deviation / Math.sqrt(differences.length),
    degreesOfFreedom: differences.length - 1,
  };
}

/** Welch's difference of means, test less baseline. Needs two or more values a side. */
export function welchEstimate(
  baseline: readonly number[],
  test: readonly number[],
  deviationFloor = 0,
): Estimate {
  const sides = [baseline, test].map((values) => ({
    variance: Math.max(standardDeviation(values), deviationFloor) ** 2 / values.length,
    freedom: values.length - 1,
  }));
  const variance = sum(sides.map((side) => side.variance));
  return {
    value: mean(test) - mean(baseline),
    standardError: Math.sqrt(variance),
    degreesOfFreedom:
      variance === 0
        ? sum(sides.map((side) => side.freedom))
        : variance ** 2 / sum(sides.map((side) => side.variance ** 2 / side.freedom)),
  };
}

export function tStatistic(estimate: Estimate): number {
  return estimate.value === 0 ? 0 : estimate.value / estimate.standardError;
}

/** The one-sided p against "the truth is zero or less". */
export function pGreater(estimate: Estimate): number {
  return upperTail(tStatistic(estimate), estimate.degreesOfFreedom);
}

export function pTwoSided(estimate: Estimate): number {
  return Math.min(1, 2 * upperTail(Math.abs(tStatistic(estimate)), estimate.degreesOfFreedom));
}

/** The value that the truth lies below with this probability. */
export function bound(estimate: Estimate, probability: number): number {
  return estimate.value + quantile(probability, estimate.degreesOfFreedom) * estimate.standardError;
}

export function interval95(estimate: Estimate): readonly [number, number] {
  const upper = bound(estimate, 0.975);
  return [2 * estimate.value - upper, upper];
}
