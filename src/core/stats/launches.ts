import { mean, standardDeviation, sum } from './descriptive.ts';
import type { Estimate } from './t-test.ts';

/** A value, with the number of the launch in which it was taken. */
export interface InLaunch {
  readonly value: number;
  readonly launch: number;
}

/** A variance, with the degrees of freedom that it rests on. */
export interface Variance {
  readonly value: number;
  readonly freedom: number;
}

/** What is known of the noise besides the values' own scatter. The deviations are standard ones. */
export interface Noise {
  readonly borrowed: Variance;
  /** Keeps a run of equal values from looking infinitely certain. */
  readonly minDeviation: number;
  /** How far two launches of one build usually differ. */
  readonly launchDeviation: number;
}

export const NO_VARIANCE: Variance = { value: 0, freedom: 0 };
/** A run has too few launches to measure their effect, so the usual one counts as this many more. */
const USUAL_LAUNCHES = 4;
/** And as this sure while the launches bear it out, or no two of them could show anything. */
const LAUNCH_FREEDOM = 20;
/** The share of the scatter between launches that their pairs do not explain. */
const CLEARLY_APART = 0.75;

/**
 * The mean of paired differences, of which those of one launch share its effect. With `leftOut`, it is the mean
 * of the other launches. It is absent while there is no scatter to judge by.
 */
export function meanOverLaunches(
  all: readonly InLaunch[],
  { borrowed, minDeviation, launchDeviation }: Noise,
  leftOut?: number,
): Estimate | undefined {
  const own = varianceOf(all.map(({ value }) => value));
  const blended = blend([borrowed, own]);
  const kept = byLaunch(all.filter(({ launch }) => launch !== leftOut));
  const count = kept.flat().length;
  if (blended.freedom === 0 || count === 0) return undefined;
  const ofPair = Math.max(blended.value, own.value);

  // What repeats exactly from pair to pair is not taken to differ from launch to launch.
  const ofLaunch = launchVariance(byLaunch(all), ofPair, Math.min(launchDeviation ** 2, ofPair));
  // Some of the launches' effect is in the scatter of the pairs: all of it, if each had its own.
  const shared = sum(kept.map(({ length }) => (length / count) ** 2));
  const unseen = count > 1 ? (count * shared - 1) / (count - 1) : 1;

  const parts = [
    { value: Math.max(ofPair, minDeviation ** 2) / count, freedom: blended.freedom },
    { value: ofLaunch.value * unseen, freedom: ofLaunch.freedom },
  ];
  const variance = sum(parts.map(({ value }) => value));
  // Satterthwaite's.
  const degreesOfFreedom = variance ** 2 / sum(parts.map(({ value, freedom }) => value ** 2 / freedom));
  return { value: mean(kept.flat()), standardError: Math.sqrt(variance), degreesOfFreedom };
}

/** By an analysis of variance, which counts for little where the pairs' scatter would explain as much. */
function launchVariance(launches: readonly (readonly number[])[], ofPair: number, usual: number): Variance {
  const [values, freedom] = [launches.flat(), launches.length - 1];
  if (freedom === 0 || ofPair === 0) return { value: usual, freedom: LAUNCH_FREEDOM };
  const between = sum(launches.map((each) => each.length * (mean(each) - mean(values)) ** 2)) / freedom;
  const size = (values.length - sum(launches.map(({ length }) => length ** 2)) / values.length) / freedom;
  const reliability = 1 - ofPair / Math.max(between, ofPair + size * usual);
  const seen = { value: Math.max(0, between - ofPair) / size, freedom: freedom * reliability ** 2 };
  const blended = blend([{ value: usual, freedom: USUAL_LAUNCHES }, seen]);
  return reliability > CLEARLY_APART ? blended : { ...blended, freedom: LAUNCH_FREEDOM };
}

export function launchesIn(values: readonly { readonly launch: number }[]): number[] {
  return [...new Set(values.map(({ launch }) => launch))];
}

export function byLaunch(values: readonly InLaunch[]): number[][] {
  return launchesIn(values).map((one) =>
    values.flatMap(({ value, launch }) => (launch === one ? value : [])),
  );
}

export function varianceOf(values: readonly number[]): Variance {
  return { value: standardDeviation(values) ** 2, freedom: Math.max(0, values.length - 1) };
}

export function blend(variances: readonly Variance[]): Variance {
  const freedom = sum(variances.map((each) => each.freedom));
  return {
    value: freedom > 0 ? sum(variances.map((each) => each.value * each.freedom)) / freedom : 0,
    freedom,
  };
}
