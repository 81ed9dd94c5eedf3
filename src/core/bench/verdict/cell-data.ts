import { type MetricId, metricById } from '../../metrics/catalogue.ts';
import { valueIn } from '../../metrics/readings.ts';
import type { Sample } from '../events.ts';
import type { ScenarioTally } from '../scenario-tally.ts';

/** One scenario's values of one metric. Each inner list holds the values of one launch. */
export interface CellData {
  readonly baseline: readonly (readonly number[])[];
  readonly test: readonly (readonly number[])[];
  /** The numbers of the test side's launches. */
  readonly launches: readonly number[];
  /** The two sides line up value by value. */
  readonly paired: boolean;
}

/** The values that a metric is judged on: whole pairs, or else everything that each side has. */
export function cellDataOf(scenario: ScenarioTally, metric: MetricId): CellData {
  const has = (sample: Sample): boolean => valueIn(sample.readings, metric) !== undefined;
  const pairs = scenario.paired ? scenario.pairs.filter((pair) => has(pair.baseline) && has(pair.test)) : [];
  const paired = pairs.length > 0;
  const baseline = byLaunch(paired ? pairs.map((pair) => pair.baseline) : scenario.samples.baseline, metric);
  const test = byLaunch(paired ? pairs.map((pair) => pair.test) : scenario.samples.test, metric);
  return { paired, baseline: [...baseline.values()], test: [...test.values()], launches: [...test.keys()] };
}

function byLaunch(samples: readonly Sample[], metric: MetricId): Map<number, number[]> {
  const launches = new Map<number, number[]>();
  for (const { launch, readings } of samples) {
    const value = valueIn(readings, metric);
    if (value === undefined) continue;
    if (!launches.has(launch)) launches.set(launch, [value]);
    else if (!metricById(metric).isPerLaunch) launches.get(launch)?.push(value);
  }
  return launches;
}
