import { METRICS, type Metric, type MetricId, metricById } from '../../metrics/catalogue.ts';
import type { BenchPlan, Rule, Side } from '../events.ts';
import type { ScenarioTally } from '../scenario-tally.ts';
import { cellDataOf } from './cell-data.ts';
import { floorFor } from './floors.ts';
import { interimTestCount } from './interim-tests.ts';
import { type Cell, type CellData, type CellVerdict, judgeCell } from './judge-cell.ts';
import { type Fault, judgeFailures, judgeSpikes, judgeUnmeasured } from './rare-faults.ts';

/** The chance of any false alarm in a whole run, were the margin zero. */
const FAMILY_ALPHA = 0.05;
/** Past this share of failed samples, those that survived say too little, even if the baseline's fail as well. */
const TOLERATED_FAILURES = 0.2;

export interface JudgedMetric extends Cell {
  readonly metric: MetricId;
  readonly gated: boolean;
}

export interface Judgement {
  readonly verdict: CellVerdict;
  readonly metrics: readonly JudgedMetric[];
  readonly faults: readonly Fault[];
  /** Gated metrics that could not be judged, through no fault of the test build, with the side that lacks each. */
  readonly oneSided: readonly { readonly metric: MetricId; readonly missingOn: Side }[];
}

/** Compares the two sides of a scenario. `scope` limits the work to the metrics that decide. */
export function judgeScenario(scenario: ScenarioTally, plan: BenchPlan, scope: 'gated' | 'all'): Judgement {
  const marks = cellDataOf(scenario, 'timeToFirstToken');
  const hasMarks = marks.baseline.length > 0 && marks.test.length > 0;
  // What can be measured differs between systems.
  const isSameSystem = (plan.baseline?.machine ?? plan.machine).platform === plan.machine.platform;
  // A side that is given as a running app has no server to measure, so the sums would not be of the same things.
  const server = cellDataOf(scenario, 'serverCpuMs');
  const hasSameProcesses = server.baseline.length > 0 === server.test.length > 0;
  const metrics: JudgedMetric[] = [];
  const faults = [judgeFailures(scenario)];
  const oneSided: Judgement['oneSided'][number][] = [];
  for (const metric of METRICS) {
    const isSum = metric.group === 'cpu' && !metric.role;
    const gated =
      (alwaysGates(metric, plan.rule) || (metric.gates === 'without-marks' && !hasMarks)) &&
      (hasSameProcesses || !isSum);
    if (!gated && scope === 'gated') continue;
    const data = cellDataOf(scenario, metric.id);
    const mayLack = metric.id === 'timeToFirstToken' || metric.role !== undefined || !isSameSystem;
    const unmeasured = gated && !mayLack ? judgeUnmeasured(scenario, metric.id) : undefined;
    faults.push(unmeasured);
    const [missingOn, ...alsoOn] = (['baseline', 'test'] as const).filter((side) => data[side].length === 0);
    if (missingOn) {
      if (gated && alsoOn.length === 0 && !unmeasured) oneSided.push({ metric: metric.id, missingOn });
      continue;
    }
    const cell = judgeMetric(metric, scenario, plan, data);
    const looksAtTail = gated && cell.verdict !== 'regression' && !metric.isPerLaunch;
    const spikes = looksAtTail ? judgeSpikes(metric, data, cell.margin) : undefined;
    faults.push(spikes);
    metrics.push({ metric: metric.id, gated, ...cell, verdict: spikes?.verdict ?? cell.verdict });
  }
  const found = faults.filter((fault) => fault !== undefined);
  const gates = metrics.filter(({ gated }) => gated);
  const verdicts = [...gates, ...found].map(({ verdict }) => verdict);
  const passes =
    gates.length > 0 && !isUnreliable(scenario) && verdicts.every((verdict) => verdict === 'pass');
  const verdict = verdicts.includes('regression') ? 'regression' : passes ? 'pass' : 'inconclusive';
  return { verdict, metrics, faults: found, oneSided };
}

export function isUnreliable({ failures, samples }: ScenarioTally): boolean {
  const failed = failures.filter(({ side }) => side === 'test').length;
  return failed / (failed + samples.test.length) > TOLERATED_FAILURES;
}

/** Whether a profile of a few more plays could explain a regression: one in the work of every reply. */
export function isBlameable({ metrics, faults }: Judgement): boolean {
  return metrics.some(({ metric, gated, verdict }) => {
    const { group, isPerLaunch, isStrict } = metricById(metric);
    const isRare = faults.some((fault) => fault.kind === 'spikes' && fault.metric === metric);
    return gated && verdict === 'regression' && !(group === 'behaviour' || isPerLaunch || isStrict || isRare);
  });
}

/** Whether a metric that has one value a launch is undecided, so that launches are wanted and not samples. */
export function wantsLaunches(scenario: ScenarioTally, plan: BenchPlan): boolean {
  return METRICS.filter((metric) => metric.isPerLaunch && alwaysGates(metric, plan.rule)).some((metric) => {
    const data = cellDataOf(scenario, metric.id);
    const isMeasured = data.baseline.length > 0 && data.test.length > 0;
    return isMeasured && judgeMetric(metric, scenario, plan, data).verdict === 'inconclusive';
  });
}

function judgeMetric(metric: Metric, scenario: ScenarioTally, plan: BenchPlan, data: CellData): Cell {
  const alpha = FAMILY_ALPHA / (interimTestCount(scenario) * cellCount(plan));
  const threshold = plan.rule.metricThresholds[metric.id] ?? (metric.isStrict ? 0 : plan.rule.threshold);
  // An amount that the user gave is meant as it stands.
  const floor = typeof threshold === 'number' ? floorFor(metric, data, scenario) : metric.floor;
  const cell = judgeCell({ unit: metric.unit, floor }, data, threshold, alpha);
  // A launch is too dear to take more of them only to narrow an interval.
  return metric.isPerLaunch && cell.delta < cell.margin ? { ...cell, verdict: 'pass' } : cell;
}

function alwaysGates(metric: Metric, rule: Rule): boolean {
  return metric.gates === true || metric.id in rule.metricThresholds;
}

/** Known from the plan alone, so a shard corrects exactly as the merged run will. */
function cellCount(plan: BenchPlan): number {
  const scenarios = plan.shard?.wholeRun.length ?? plan.scenarios.length;
  return scenarios * METRICS.filter((metric) => alwaysGates(metric, plan.rule)).length;
}
