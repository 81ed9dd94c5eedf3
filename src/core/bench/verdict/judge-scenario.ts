import { METRICS, type Metric, type MetricId } from '../../metrics/catalogue.ts';
import type { BenchPlan, Rule, Side } from '../events.ts';
import type { ScenarioTally } from '../scenario-tally.ts';
import { cellDataOf } from './cell-data.ts';
import { floorFor } from './floors.ts';
import { interimTestCount } from './interim-tests.ts';
import { type Cell, type CellVerdict, judgeCell } from './judge-cell.ts';

/** The chance of any false alarm in a whole run, were the margin zero. */
const FAMILY_ALPHA = 0.05;
/** Past this share of failed samples, those that survived say too little about the test build. */
const TOLERATED_FAILURES = 0.2;

export interface JudgedMetric extends Cell {
  readonly metric: MetricId;
  readonly gated: boolean;
}

export interface Judgement {
  readonly verdict: CellVerdict;
  readonly metrics: readonly JudgedMetric[];
  /** Gated metrics that could not be judged, with the side that lacks each. */
  readonly oneSided: readonly { readonly metric: MetricId; readonly missingOn: Side }[];
  /** True when the metrics pass, but too many samples of the test build failed to call that a pass. */
  readonly unreliable: boolean;
}

/** Compares the two sides of a scenario. `scope` limits the work to the metrics that decide. */
export function judgeScenario(scenario: ScenarioTally, plan: BenchPlan, scope: 'gated' | 'all'): Judgement {
  const alpha = FAMILY_ALPHA / (interimTestCount(scenario) * cellCount(plan));
  const marks = cellDataOf(scenario, 'timeToFirstToken');
  const hasMarks = marks.baseline.length > 0 && marks.test.length > 0;
  const metrics: JudgedMetric[] = [];
  const oneSided: Judgement['oneSided'][number][] = [];
  for (const metric of METRICS) {
    const gated = alwaysGates(metric, plan.rule) || (metric.gates === 'without-marks' && !hasMarks);
    if (!gated && scope === 'gated') continue;
    const data = cellDataOf(scenario, metric.id);
    const missing = (['baseline', 'test'] as const).filter((side) => data[side].length === 0);
    if (missing.length === 0) {
      const threshold = plan.rule.metricThresholds[metric.id] ?? plan.rule.threshold;
      // An amount that the user gave is meant as it stands.
      const floor = typeof threshold === 'number' ? floorFor(metric, data, scenario) : metric.floor;
      metrics.push({
        metric: metric.id,
        gated,
        ...judgeCell({ unit: metric.unit, floor }, data, threshold, alpha),
      });
    } else if (gated && missing.length === 1 && missing[0]) {
      oneSided.push({ metric: metric.id, missingOn: missing[0] });
    }
  }
  const verdicts = metrics.filter((metric) => metric.gated).map((metric) => metric.verdict);
  const passes = verdicts.length > 0 && verdicts.every((verdict) => verdict === 'pass');
  const unreliable = passes && failureShare(scenario) > TOLERATED_FAILURES;
  const undecided = passes && !unreliable ? 'pass' : 'inconclusive';
  return {
    verdict: verdicts.includes('regression') ? 'regression' : undecided,
    metrics,
    oneSided,
    unreliable,
  };
}

function alwaysGates(metric: Metric, rule: Rule): boolean {
  return metric.gates === true || metric.id in rule.metricThresholds;
}

/** Known from the plan alone, so a shard corrects exactly as the merged run will. */
function cellCount(plan: BenchPlan): number {
  const scenarios = plan.shard?.wholeRun.length ?? plan.scenarios.length;
  return scenarios * METRICS.filter((metric) => alwaysGates(metric, plan.rule)).length;
}

/** Too many failures, and too one-sided, to put down to the machine. */
export function onlyTestKeepsFailing(scenario: ScenarioTally): boolean {
  const onTest = scenario.failures.filter(({ side }) => side === 'test').length;
  const onBaseline = scenario.failures.length - onTest;
  return onTest >= 4 * (onBaseline + 1) && failureShare(scenario) > TOLERATED_FAILURES;
}

function failureShare(scenario: ScenarioTally): number {
  const failed = scenario.failures.filter((failure) => failure.side === 'test').length;
  return failed / (failed + scenario.samples.test.length);
}
