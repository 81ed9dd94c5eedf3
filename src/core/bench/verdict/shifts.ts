import type { Metric } from '../../metrics/catalogue.ts';
import { mean } from '../../stats/descriptive.ts';
import { type Differences, PooledNoise } from '../../stats/pooled-noise.ts';
import { type Estimate, pGreater, welchEstimate } from '../../stats/t-test.ts';
import type { CellData } from './cell-data.ts';

/** The scale on which a metric's noise is about the same at every level. */
export interface MetricScale {
  to(value: number): number;
  from(value: number): number;
  /** Keeps a run of equal values from looking infinitely certain. */
  readonly deviationFloor: number;
}

export const LOGARITHMS: MetricScale = { to: Math.log, from: Math.exp, deviationFloor: 0.01 };
// Half the smallest margin of a count, so that three pairs with no long task on either side can pass.
const AS_IS: MetricScale = { to: (value) => value, from: (value) => value, deviationFloor: 0.25 };

/** As a share: each of the two launches is about 3% off what its build usually takes. */
const USUAL_LAUNCH_EFFECT = 0.03 * Math.SQRT2;

/** The one-sided level at which the other launches must show what one launch does. */
const REPEAT_ALPHA = 0.05;

export interface Change {
  /** Absent while the samples give no spread to judge by. */
  readonly estimate: Estimate | undefined;
  /**
   * The launch without which no increase is shown, if there is one. An app can fall into a slower
   * state for a whole launch, in all scenarios or in one, and no number of pairs in it would tell.
   */
  restsOnLaunch(): number | undefined;
}

/** How far one scenario's test values lie from its baseline's, on a scale. */
export interface Shift extends Change {
  readonly scale: MetricScale;
  /** The mean of each side. */
  readonly baseline: number;
  readonly test: number;
  /** Of the side that has fewer. */
  readonly launchCount: number;
}

export interface Shifts {
  /** In the order of the cells. */
  readonly each: readonly Shift[];
  /** The mean of those that are on logarithms. */
  readonly overall: Change;
}

/** Estimates one metric's change in several scenarios, whose pairs share what they show of the noise. */
export function shiftsOf(
  metric: Pick<Metric, 'unit' | 'floor' | 'scatter'>,
  cells: readonly CellData[],
): Shifts {
  // Scenarios with no long task have no scatter to lend to one whose tasks are near the limit.
  const isByChance = cells.length > 1 && metric.scatter === 'near-a-limit';
  const scaled = cells.map((data) => {
    const scale = scaleFor(metric, data);
    // Unpaired samples of one launch share its drift, so there a launch counts as one value.
    const onScale = (launches: CellData['test']): number[] =>
      launches.flatMap((launch) => (data.paired ? launch.map(scale.to) : mean(launch.map(scale.to))));
    const [baseline, test] = [onScale(data.baseline), onScale(data.test)];
    const differences = data.paired ? differencesOf(data, scale, metric.floor, isByChance) : undefined;
    return {
      scale,
      baseline,
      test,
      differences,
      launchCount: Math.min(data.baseline.length, data.test.length),
    };
  });
  const noiseOn = (scale: MetricScale): PooledNoise =>
    new PooledNoise(scaled.flatMap((cell) => (cell.scale === scale && cell.differences) || []));
  const [ofLogarithms, ofRest] = [noiseOn(LOGARITHMS), noiseOn(AS_IS)];
  const each = scaled.map(({ scale, baseline, test, differences, launchCount }): Shift => {
    const noise = scale === LOGARITHMS ? ofLogarithms : ofRest;
    const change: Change = differences
      ? changeOver([...differences.byLaunch.keys()], (leftOut) => noise.estimate(differences, leftOut))
      : {
          estimate: launchCount > 1 ? welchEstimate(baseline, test, scale.deviationFloor) : undefined,
          // Each launch is one value here, so an odd one widens the interval by itself.
          restsOnLaunch: () => undefined,
        };
    return { ...change, scale, baseline: mean(baseline), test: mean(test), launchCount };
  });
  const launches = [...new Set(cells.flatMap((data) => data.launches))];
  return { each, overall: changeOver(launches, (leftOut) => ofLogarithms.overall(leftOut)) };
}

function changeOver(
  launches: readonly number[],
  estimateWithout: (launch?: number) => Estimate | undefined,
): Change {
  return {
    estimate: estimateWithout(),
    restsOnLaunch() {
      const doubts = launches
        .map((launch) => estimateWithout(launch))
        .map((rest) => (rest ? pGreater(rest) : 1));
      const maxDoubt = Math.max(...doubts);
      return maxDoubt < REPEAT_ALPHA ? undefined : launches[doubts.indexOf(maxDoubt)];
    },
  };
}

function scaleFor({ unit }: Pick<Metric, 'unit'>, { baseline, test }: CellData): MetricScale {
  const allPositive = [...baseline, ...test].every((launch) => launch.every((value) => value > 0));
  return unit === 'ms' && allPositive ? LOGARITHMS : AS_IS;
}

function differencesOf(
  { baseline, test, launches }: CellData,
  scale: MetricScale,
  floor: number,
  isByChance: boolean,
): Differences {
  const byLaunch = new Map(
    launches.map((launch, at) => [
      launch,
      (test[at] ?? []).map((value, index) => scale.to(value) - scale.to(baseline[at]?.[index] ?? Number.NaN)),
    ]),
  );
  const values = [...byLaunch.values()].flat();
  const level = Math.abs(mean([...baseline, ...test].flat()));
  const deviationFloor = Math.max(scale.deviationFloor, isByChance ? Math.sqrt(level / 2) : 0);
  const common = { values, byLaunch, deviationFloor };
  // A small time scatters more for its size, and a count of chance events by the root of its level.
  return scale === LOGARITHMS
    ? { ...common, unit: Math.sqrt(1 + (2 * floor) / level), usualLaunchEffect: USUAL_LAUNCH_EFFECT }
    : { ...common, unit: Math.sqrt(level + floor), usualLaunchEffect: USUAL_LAUNCH_EFFECT * level };
}
