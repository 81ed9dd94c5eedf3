import { METRICS, type Metric, type MetricId } from '../../metrics/catalogue.ts';
import { valueIn } from '../../metrics/readings.ts';
import type { BenchPlan, Rule, Side, Threshold } from '../events.ts';
import type { ScenarioTally } from '../scenario-tally.ts';
import { playedOf } from './looks.ts';

export function alwaysGates(metric: Metric, rule: Rule): boolean {
  if (rule.only !== undefined) return metric.id === rule.only;
  return metric.gates === true || metric.id in rule.metricThresholds;
}

/** Whether a threshold or a limit needs one of the metrics that need this. */
export function asksFor(rule: Rule, ...needs: readonly Metric['needs'][number][]): boolean {
  const limited = Object.values(rule.limits ?? {}).flatMap(Object.keys);
  return METRICS.some(
    (metric) =>
      needs.some((need) => metric.needs.includes(need)) &&
      (alwaysGates(metric, rule) || limited.includes(metric.id)),
  );
}

export function thresholdOf(metric: Metric, rule: Rule): Threshold {
  return rule.metricThresholds[metric.id] ?? (metric.isStrict ? 0 : rule.threshold);
}

/** The metrics that decide a scenario, given what its two sides could measure. */
export function gatesOf(scenario: ScenarioTally, { rule }: BenchPlan): Metric[] {
  const has = (side: Side, id: MetricId): boolean =>
    scenario.samples[side].some(({ readings }) => valueIn(readings, id) !== undefined);
  const hasMarks = has('baseline', 'timeToFirstToken') && has('test', 'timeToFirstToken');
  // A side that is given as a running app has no server to measure, so the sums would not be of the same things.
  const hasSameProcesses = has('baseline', 'serverCpuMs') === has('test', 'serverCpuMs');
  // What has one value a launch is the same in all scenarios of a group, so one of them stands for it.
  const isFirst = playedOf(scenario.group)[0] === scenario;
  return METRICS.filter(
    (metric) =>
      (alwaysGates(metric, rule) || (metric.gates === 'without-marks' && !hasMarks && !rule.only)) &&
      (hasSameProcesses || metric.group !== 'cpu' || metric.role !== undefined) &&
      (isFirst || !metric.isPerLaunch),
  );
}
