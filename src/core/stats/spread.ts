import { mean, percentile } from './descriptive.ts';
import { byLaunch, type InLaunch, type Variance } from './launches.ts';

/** Fewer repeats than this say less of the noise than the scatter from experiment to experiment. */
export const MIN_FREEDOM = 4;
const MIN_VALUES = 5;

/**
 * The noise in values of several experiments: a standard deviation, and how far from the middle nine in ten are.
 * Experiments that truly differ would pass for noise, so both are bounded by what the `repeats` of each show.
 */
export function spreadOf(values: readonly number[], repeats: Variance): { deviation: number; reach: number } {
  const middle = percentile(values, 0.5);
  const distancesIn = (some: readonly number[]): number[] => some.map((value) => Math.abs(value - middle));
  const spreadAt = (share: number, deviations: number): number => {
    const ofEach = deviations * Math.sqrt(repeats.value);
    if (values.length < MIN_VALUES) return ofEach;
    // A few wild values do not move a percentile. Many improvements would, but only below the middle.
    const both = percentile(distancesIn(values), share);
    const above = percentile(distancesIn(values.filter((value) => value >= middle)), share);
    return Math.min(both, 2 * above, repeats.freedom < MIN_FREEDOM ? both : 1.5 * ofEach);
  };
  return { deviation: spreadAt(0.68, 1), reach: spreadAt(0.9, 1.65) };
}

export function withoutHighestLaunches(values: readonly InLaunch[], count: number): number[] {
  const highestFirst = byLaunch(values).sort((one, other) => mean(other) - mean(one));
  return highestFirst.slice(count).flat();
}

/** Each value is brought to within `maxDistance` of the median. */
export function winsorized(values: readonly InLaunch[], maxDistance: number): InLaunch[] {
  const middle = percentile(
    values.map(({ value }) => value),
    0.5,
  );
  return values.map(({ value, launch }) => ({
    value: Math.min(Math.max(value, middle - maxDistance), middle + maxDistance),
    launch,
  }));
}
