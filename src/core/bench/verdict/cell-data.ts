import { type MetricId, metricById } from '../../metrics/catalogue.ts';
import { valueIn } from '../../metrics/readings.ts';
import type { Sample } from '../events.ts';
import type { ScenarioTally } from '../scenario-tally.ts';
import type { CellData } from './judge-cell.ts';

/** The values that a metric is judged on: whole pairs, or else everything that each side has. */
export function cellDataOf(scenario: ScenarioTally, metric: MetricId): CellData {
  const has = (sample: Sample): boolean => valueIn(sample.readings, metric) !== undefined;
  const pairs = scenario.paired ? scenario.pairs.filter((pair) => has(pair.baseline) && has(pair.test)) : [];
  const paired = pairs.length > 0;
  const baseline = paired ? pairs.map((pair) => pair.baseline) : scenario.samples.baseline;
  const test = paired ? pairs.map((pair) => pair.test) : scenario.samples.test;
  return { paired, baseline: byLaunch(baseline, metric), test: byLaunch(test, metric) };
}

function byLaunch(samples: readonly Sample[], metric: MetricId): number[][] {
  const launches = new Map<number, number[]>();
  for (const sample of samples) {
    const value = valueIn(sample.readings, metric);
    if (value !== undefined) launches.set(sample.launch, [...(launches.get(sample.launch) ?? []), value]);
  }
  return [...launches.values()].map((values) =>
    metricById(metric).isPerLaunch ? values.slice(0, 1) : values,
  );
}
