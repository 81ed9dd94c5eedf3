import type { Metric } from '../../metrics/catalogue.ts';
import { mean } from '../../stats/descriptive.ts';
import { type Differences, PooledNoise } from '../../stats/pooled-noise.ts';
import { type Estimate, welchEstimate } from '../../stats/t-test.ts';
import type { CellData } from './cell-data.ts';

/** The scale on which a metric's noise is about the same at every level. */
export interface Scale {
  to(value: number): number;
  from(value: number): number;
  /** Keeps a run of equal values from looking infinitely certain. */
  readonly deviationFloor: number;
}

export const LOGARITHMS: Scale = { to: Math.log, from: Math.exp, deviationFloor: 0.01 };
// Half the smallest margin of a count, so that three pairs with no long task on either side can pass.
const AS_IS: Scale = { to: (value) => value, from: (value) => value, deviationFloor: 0.25 };

/** As a share: each of the two launches is about 3% off what its build usually takes. */
const USUAL_LAUNCH_EFFECT = 0.03 * Math.SQRT2;

/** How far one scenario's test values lie from its baseline's, on a scale. */
export interface Shift {
  readonly scale: Scale;
  /** The mean of each side. */
  readonly baseline: number;
  readonly test: number;
  /** Absent while the samples give no spread to judge by. */
  readonly estimate: Estimate | undefined;
  /** Of the side that has fewer. */
  readonly launchCount: number;
}

export interface Shifts {
  /** In the order of the cells. */
  readonly each: readonly Shift[];
  /** The mean of those that are on logarithms. */
  readonly overall: Estimate | undefined;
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
  const noiseOn = (scale: Scale): PooledNoise =>
    new PooledNoise(scaled.flatMap((cell) => (cell.scale === scale && cell.differences) || []));
  const [ofLogarithms, ofRest] = [noiseOn(LOGARITHMS), noiseOn(AS_IS)];
  const each = scaled.map(({ scale, baseline, test, differences, launchCount }): Shift => {
    const estimate = differences
      ? (scale === LOGARITHMS ? ofLogarithms : ofRest).estimate(differences)
      : launchCount > 1
        ? welchEstimate(baseline, test, scale.deviationFloor)
        : undefined;
    return { scale, baseline: mean(baseline), test: mean(test), estimate, launchCount };
  });
  return { each, overall: ofLogarithms.overall() };
}

function scaleFor({ unit }: Pick<Metric, 'unit'>, { baseline, test }: CellData): Scale {
  const allPositive = [...baseline, ...test].every((launch) => launch.every((value) => value > 0));
  return unit === 'ms' && allPositive ? LOGARITHMS : AS_IS;
}

function differencesOf(
  { baseline, test, launches }: CellData,
  scale: Scale,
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
