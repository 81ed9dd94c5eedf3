import { METRICS, type MetricId, metricById } from '../../metrics/catalogue.ts';
import { type BenchPlan, SIDES, type Side } from '../events.ts';
import type { RunTally } from '../run-tally.ts';
import type { ScenarioTally } from '../scenario-tally.ts';
import type { CellVerdict } from './compare.ts';
import { gatesOf } from './gates.ts';
import { type JudgedMetric, judgeMetric, type Overall } from './judge-metric.ts';
import { playedOf } from './looks.ts';
import { judgeFailures, judgeUnmeasured, type RareFault } from './rare-faults.ts';
import { seriesOf } from './series.ts';

export interface ScenarioJudgement {
  readonly verdict: CellVerdict;
  readonly metrics: readonly JudgedMetric[];
  readonly faults: readonly RareFault[];
  /** Gated metrics that could not be judged, through no fault of the test build, with the side that lacks each. */
  readonly oneSided: readonly { readonly metric: MetricId; readonly missingOn: Side }[];
  /** Of its group. */
  readonly overall: readonly Overall[];
}

/** Of every scenario that is not skipped. */
export type Judgements = ReadonlyMap<ScenarioTally, ScenarioJudgement>;

/** Past this share of failed samples, those that survived say too little, even if the baseline's fail as well. */
const TOLERATED_FAILURES = 0.2;
/** What slows many scenarios down is mostly the same in all of them. */
const MAX_BLAMED_IN_GROUP = 3;

/** Compares the two sides. `scope` limits the work to the metrics that decide. */
export function judgeRun({ scenarios, plan }: RunTally, scope: 'gated' | 'all' = 'gated'): Judgements {
  const groups = new Set([...scenarios.values()].map(({ group }) => group));
  return new Map([...groups].flatMap((group) => judgeGroup(playedOf(group), plan, scope)));
}

function judgeGroup(
  group: readonly ScenarioTally[],
  plan: BenchPlan,
  scope: string,
): [ScenarioTally, ScenarioJudgement][] {
  const gates = new Map(group.map((scenario) => [scenario, gatesOf(scenario, plan)]));
  const gated = new Set([...gates.values()].flat());
  const byMetric = METRICS.filter((metric) => scope === 'all' || gated.has(metric)).map((metric) =>
    judgeMetric(metric, group, plan, (scenario) => gates.get(scenario)?.includes(metric) === true),
  );
  const overall = byMetric.flatMap((judged) => judged.overall ?? []);
  // What can be measured differs between systems.
  const isSameSystem = (plan.baseline?.machine ?? plan.machine).platform === plan.machine.platform;
  return [...gates].map(([scenario, own]) => {
    const metrics = byMetric.flatMap(({ cells }) => cells.get(scenario) ?? []);
    const found = [judgeFailures(scenario), ...metrics.map(({ spikes }) => spikes)];
    const oneSided = own.flatMap((gate) => {
      const mayLack = gate.id === 'timeToFirstToken' || gate.role !== undefined || !isSameSystem;
      const unmeasured = mayLack ? undefined : judgeUnmeasured(scenario, gate.id);
      found.push(unmeasured);
      if (unmeasured || metrics.some(({ metric }) => metric === gate.id)) return [];
      const series = seriesOf(scenario, gate);
      const [missingOn, alsoOn] = SIDES.filter((side) => series[side].length === 0);
      return missingOn && !alsoOn ? { metric: gate.id, missingOn } : [];
    });
    const faults = found.filter((fault) => fault !== undefined);
    return [scenario, { verdict: verdictOf(scenario, metrics, faults), metrics, faults, oneSided, overall }];
  });
}

function verdictOf(
  scenario: ScenarioTally,
  metrics: readonly JudgedMetric[],
  faults: readonly RareFault[],
): CellVerdict {
  const gates = metrics.filter(({ gated }) => gated);
  const verdicts = [...gates, ...faults].map(({ verdict }) => verdict);
  if (verdicts.includes('regression')) return 'regression';
  const isDoubted = gates.length === 0 || isUnreliable(scenario) || scenario.counting?.isUnfinished;
  return isDoubted || verdicts.includes('inconclusive') ? 'inconclusive' : 'pass';
}

export function isUnreliable({ failures, samples }: ScenarioTally): boolean {
  const failed = failures.filter(({ side }) => side === 'test').length;
  return failed / (failed + samples.test.length) > TOLERATED_FAILURES;
}

export function gatesWith(judgement: ScenarioJudgement | undefined, verdict: CellVerdict): JudgedMetric[] {
  return judgement?.metrics.filter((each) => each.gated && each.verdict === verdict) ?? [];
}

/** Whether it is of the work of every reply, which a profile could explain. */
export function isOfWork({ metric, spikes }: JudgedMetric): boolean {
  const { group, isPerLaunch, isStrict } = metricById(metric);
  return !(group === 'behaviour' || isPerLaunch || isStrict || spikes?.verdict === 'regression');
}

/** The scenarios whose regression is to be traced to a function, worst first. */
export function blameTargets(judgements: Judgements, { isPooled }: BenchPlan): ScenarioTally[] {
  const marginsOf = (scenario: ScenarioTally): number =>
    Math.max(
      0,
      ...gatesWith(judgements.get(scenario), 'regression')
        .filter(isOfWork)
        .map(({ delta, margin }) => delta / margin),
    );
  return [...judgements.keys()]
    .filter((scenario) => scenario.liveSides.length === 2 && marginsOf(scenario) > 0)
    .sort((one, other) => marginsOf(other) - marginsOf(one))
    .slice(0, isPooled ? MAX_BLAMED_IN_GROUP : undefined);
}
