import type { Metric } from '../../metrics/catalogue.ts';
import { mean } from '../../stats/descriptive.ts';
import {
  byLaunch,
  type InLaunch,
  launchesIn,
  meanOverLaunches,
  type Noise,
  type Variance,
} from '../../stats/launches.ts';
import { type Estimate, pGreater, welchEstimate } from '../../stats/t-test.ts';
import type { Threshold } from '../events.ts';
import { type Series, valuesOf } from './series.ts';

export type CellVerdict = 'pass' | 'regression' | 'inconclusive';

/** What a metric is held to. `alpha` is the one-sided level of an alarm, corrected for every look and gate. */
export interface Standard {
  readonly metric: Metric;
  readonly threshold: Threshold;
  readonly floor: number;
  readonly alpha: number;
  /** A count of chance events scatters by the root of its level, whatever a few pairs show. */
  readonly isPoisson?: boolean;
}

export interface Decision {
  readonly verdict: CellVerdict;
  /** It is clearly worse, but the samples are too few, or of too few launches, for a regression. */
  readonly isUnconfirmed?: boolean;
  /** More pairs in this launch would not decide it. */
  readonly restsOnLaunch?: number;
}

export interface Cell extends Decision {
  /** Geometric means for times, and else arithmetic ones. */
  readonly baseline: number;
  readonly test: number;
  /** Test less baseline, in the metric's unit. */
  readonly delta: number;
  /** In margins. Absent while the samples give no spread to judge by. */
  readonly estimate: Estimate | undefined;
  /** Turns margins into the metric's unit. */
  toDelta(margins: number): number;
  /** The larger of the threshold and the metric's floor, in the metric's unit. */
  readonly margin: number;
}

/** Each of two launches is about 3% off what its build usually takes. */
const LAUNCH_EFFECT = 0.03 * Math.SQRT2;
/** The one-sided level at which the other launches must show what one launch does. */
const REPEAT_ALPHA = 0.05;
/** A slowdown that no other launch shows gets this many pairs. Then a new launch tells more. */
const MAX_UNREPEATED = 5;

export function marginOf(baseline: number, threshold: Threshold, floor: number): number {
  return Math.max(typeof threshold === 'number' ? threshold * Math.abs(baseline) : threshold.absolute, floor);
}

/** A series on the scale on which it is compared: logarithms for times, and else the values as they are. */
export function scaled(series: Series, { metric, threshold, floor, isPoisson }: Standard) {
  const all = valuesOf([...series.baseline, ...series.test]);
  const isLog = metric.unit === 'ms' && all.every((value) => value > 0);
  const [to, from] = isLog ? [Math.log, Math.exp] : [Number, Number];
  const onScale = (side: readonly InLaunch[]): InLaunch[] =>
    side.map(({ value, launch }) => ({ value: to(value), launch }));
  const [baseline, test] = [onScale(series.baseline), onScale(series.test)];
  const level = Math.abs(from(mean(all.map(to))));
  const [share, amount] = [typeof threshold === 'number' ? threshold : 0, marginOf(0, threshold, floor)];
  // One margin, centred between the sides, so that noise is as large in margins whichever side it is on.
  const unit = isLog
    ? Math.max(Math.log(1 + share), 2 * Math.asinh(amount / level / 2))
    : Math.max((share * level) / (1 + share / 2), amount);
  const inMargins = series.isPaired
    ? test.map(({ value, launch }, at) => ({ value: (value - (baseline[at]?.value ?? 0)) / unit, launch }))
    : [];
  // For a count, half its smallest margin, so that three pairs with no long task on either side can pass.
  const minDeviation = (isLog ? 0.01 : Math.max(0.25, isPoisson ? Math.sqrt(level / 2) : 0)) / unit;
  const launchDeviation = (LAUNCH_EFFECT * (isLog ? 1 : level)) / unit;
  return { series, to, from, baseline, test, unit, inMargins, minDeviation, launchDeviation };
}

export type Scaled = ReturnType<typeof scaled>;

/** Judges a series by its own margin. `borrowed` is what other scenarios show of a pair's scatter, in margins. */
export function compare(
  { series, to, from, unit, inMargins, ...sides }: Scaled,
  standard: Standard,
  borrowed: Variance,
): Cell {
  // Unpaired samples of one launch share its drift, so there a launch counts as one value.
  const [before = [], after = []] = [sides.baseline, sides.test].map((side) =>
    series.isPaired ? valuesOf(side) : byLaunch(side).map(mean),
  );
  const [baseline, test] = [from(mean(before)), from(mean(after))];
  const margin = marginOf(baseline, standard.threshold, standard.floor);
  const limit = (to(baseline + margin) - mean(before)) / unit;
  const inUnits = (values: readonly number[]): number[] => values.map((value) => value / unit);
  const { estimate, ...decision } =
    series.isPaired || Math.min(before.length, after.length) < 2
      ? decidePaired(inMargins, { borrowed, ...sides }, limit, standard.alpha)
      : decide(welchEstimate(inUnits(before), inUnits(after), sides.minDeviation), limit, standard.alpha);
  const toDelta = (by: number): number => from(mean(before) + by * unit) - baseline;
  const figures = { baseline, test, delta: test - baseline, margin, estimate, toDelta };
  // Background work only ever adds, so the build's own cost shows in its lowest sample too.
  const lowestRise = Math.min(...valuesOf(series.test)) - Math.min(...valuesOf(series.baseline));
  const mayBeBackground = standard.metric.hasBackground && figures.delta > margin && lowestRise < margin / 2;
  return { ...figures, ...(mayBeBackground ? { verdict: 'inconclusive' } : decision) };
}

/** An app can fall into a slower state for a whole launch, so no verdict may rest on one. */
export function decidePaired(
  differences: readonly InLaunch[],
  noise: Noise,
  limit: number,
  alpha: number,
): Decision & { estimate?: Estimate } {
  const estimate = meanOverLaunches(differences, noise);
  if (!estimate) return { verdict: 'inconclusive' };
  const { verdict } = decide(estimate, limit, alpha);
  const launches = launchesIn(differences);
  if (verdict === 'pass' && launches.length === 1)
    return { estimate, verdict: 'inconclusive', restsOnLaunch: launches[0] };
  if (estimate.value <= limit || (verdict !== 'regression' && differences.length < MAX_UNREPEATED))
    return { estimate, verdict };
  const restsOnLaunch = launches.findLast((launch) => {
    const rest = meanOverLaunches(differences, noise, launch);
    return !rest || pGreater(rest) >= REPEAT_ALPHA;
  });
  if (restsOnLaunch === undefined) return { estimate, verdict };
  return { estimate, verdict: 'inconclusive', restsOnLaunch, isUnconfirmed: verdict === 'regression' };
}

function decide(estimate: Estimate, limit: number, alpha: number): Decision & { estimate: Estimate } {
  if (estimate.value > limit && pGreater(estimate) < alpha) return { estimate, verdict: 'regression' };
  const isWithin = pGreater({ ...estimate, value: limit - estimate.value }) < 0.05;
  return { estimate, verdict: isWithin ? 'pass' : 'inconclusive' };
}
