import { mean, percentile, standardDeviation } from './descriptive.ts';

/** `p95`, `min` and `max` are of all values; the rest, of those that are left once outliers are removed. */
export interface Summary {
  readonly median: number;
  readonly p95: number;
  readonly min: number;
  readonly max: number;
  readonly mean: number;
  readonly stddev: number;
  /** The standard deviation as a fraction of the mean. */
  readonly cv: number;
  readonly n: number;
  readonly nOutliers: number;
}

const MIN_FOR_OUTLIERS = 4;

export function summarize(values: readonly number[]): Summary | null {
  if (values.length === 0) return null;
  const kept = values.length < MIN_FOR_OUTLIERS ? values : withoutOutliers(values);
  const centre = mean(kept);
  const stddev = standardDeviation(kept);
  return {
    median: percentile(kept, 0.5),
    p95: percentile(values, 0.95),
    min: percentile(values, 0),
    max: percentile(values, 1),
    mean: centre,
    stddev,
    cv: centre === 0 ? 0 : stddev / Math.abs(centre),
    n: kept.length,
    nOutliers: values.length - kept.length,
  };
}

function withoutOutliers(values: readonly number[]): number[] {
  const lower = percentile(values, 0.25);
  const upper = percentile(values, 0.75);
  const reach = 1.5 * (upper - lower);
  return values.filter((value) => value >= lower - reach && value <= upper + reach);
}
