import { METRICS, type Metric } from '../../metrics/catalogue.ts';
import type { BenchPlan, Rule, Threshold } from '../events.ts';
import type { ScenarioTally } from '../scenario-tally.ts';
import { cellDataOf } from './cell-data.ts';

export function alwaysGates(metric: Metric, rule: Rule): boolean {
  if (rule.only !== undefined) return metric.id === rule.only;
  return metric.gates === true || metric.id in rule.metricThresholds;
}

export function thresholdOf(metric: Metric, rule: Rule): Threshold {
  return rule.metricThresholds[metric.id] ?? (metric.isStrict ? 0 : rule.threshold);
}

/** The metrics that decide a scenario, given what its two sides could measure. */
export function gatesOf(scenario: ScenarioTally, { rule }: BenchPlan): Metric[] {
  const marks = cellDataOf(scenario, 'timeToFirstToken');
  const hasMarks = marks.baseline.length > 0 && marks.test.length > 0;
  // A side that is given as a running app has no server to measure, so the sums would not be of the same things.
  const server = cellDataOf(scenario, 'serverCpuMs');
  const hasSameProcesses = server.baseline.length > 0 === server.test.length > 0;
  // What has one value a launch is the same in all scenarios of a pool, so one of them stands for it.
  const isFirst = scenario.pool.find(({ skipReason }) => skipReason === undefined) === scenario;
  return METRICS.filter(
    (metric) =>
      (alwaysGates(metric, rule) || (metric.gates === 'without-marks' && !hasMarks && !rule.only)) &&
      (hasSameProcesses || metric.group !== 'cpu' || metric.role !== undefined) &&
      (isFirst || !metric.isPerLaunch),
  );
}
