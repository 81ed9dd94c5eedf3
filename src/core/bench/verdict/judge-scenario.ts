import { METRICS, type MetricId, metricById } from '../../metrics/catalogue.ts';
import { sum } from '../../stats/descriptive.ts';
import type { BenchPlan, Side } from '../events.ts';
import type { ScenarioTally } from '../scenario-tally.ts';
import { cellDataOf } from './cell-data.ts';
import { gatesOf } from './gates.ts';
import type { CellVerdict } from './judge-cell.ts';
import { type JudgedMetric, judgeMetric } from './judge-metric.ts';
import { judgeFailures, judgeUnmeasured, type RareFault } from './rare-faults.ts';

/** Past this share of failed samples, those that survived say too little, even if the baseline's fail as well. */
const TOLERATED_FAILURES = 0.2;

export interface ScenarioJudgement {
  readonly verdict: CellVerdict;
  readonly metrics: readonly JudgedMetric[];
  readonly faults: readonly RareFault[];
  /** Gated metrics that could not be judged, through no fault of the test build, with the side that lacks each. */
  readonly oneSided: readonly { readonly metric: MetricId; readonly missingOn: Side }[];
}

type Scope = 'gated' | 'all';
type Judgements = ReadonlyMap<ScenarioTally, ScenarioJudgement>;

/** A pool is judged as a whole, and is asked about many times between two pairs. */
const lastJudged = {
  gated: new WeakMap<ScenarioTally['pool'], { revision: number; judgements: Judgements }>(),
  all: new WeakMap<ScenarioTally['pool'], { revision: number; judgements: Judgements }>(),
};

/** Compares the two sides of a scenario. `scope` limits the work to the metrics that decide. */
export function judgeScenario(
  scenario: ScenarioTally,
  plan: BenchPlan,
  scope: Scope = 'gated',
): ScenarioJudgement {
  const { pool } = scenario;
  const revision = sum(pool.map((each) => each.revision));
  const last = lastJudged[scope].get(pool);
  const judgements = last?.revision === revision ? last.judgements : judgePool(pool, plan, scope);
  lastJudged[scope].set(pool, { revision, judgements });
  return judgements.get(scenario) ?? { verdict: 'inconclusive', metrics: [], faults: [], oneSided: [] };
}

function judgePool(whole: readonly ScenarioTally[], plan: BenchPlan, scope: Scope): Judgements {
  const pool = whole.filter(({ skipReason }) => skipReason === undefined);
  const gates = new Map(pool.map((scenario) => [scenario, gatesOf(scenario, plan)]));
  const gated = new Set([...gates.values()].flat());
  const byMetric = METRICS.filter((metric) => scope === 'all' || gated.has(metric)).map((metric) =>
    judgeMetric(metric, pool, plan, (scenario) => gates.get(scenario)?.includes(metric) === true),
  );
  // What can be measured differs between systems.
  const isSameSystem = (plan.baseline?.machine ?? plan.machine).platform === plan.machine.platform;
  return new Map(
    [...gates].map(([scenario, own]) => {
      const metrics = byMetric.flatMap((judged) => judged.get(scenario) ?? []);
      const faults = [judgeFailures(scenario), ...metrics.map(({ spikes }) => spikes)];
      const oneSided: ScenarioJudgement['oneSided'][number][] = [];
      for (const { id, role } of own) {
        const mayLack = id === 'timeToFirstToken' || role !== undefined || !isSameSystem;
        const unmeasured = mayLack ? undefined : judgeUnmeasured(scenario, id);
        faults.push(unmeasured);
        if (unmeasured || metrics.some(({ metric }) => metric === id)) continue;
        const data = cellDataOf(scenario, id);
        const [missingOn, ...alsoOn] = (['baseline', 'test'] as const).filter(
          (side) => data[side].length === 0,
        );
        if (missingOn && alsoOn.length === 0) oneSided.push({ metric: id, missingOn });
      }
      const found = faults.filter((fault) => fault !== undefined);
      return [scenario, { verdict: verdictOf(scenario, metrics, found), metrics, faults: found, oneSided }];
    }),
  );
}

function verdictOf(
  scenario: ScenarioTally,
  metrics: readonly JudgedMetric[],
  faults: readonly RareFault[],
): CellVerdict {
  const gates = metrics.filter(({ gated }) => gated);
  const verdicts = [...gates, ...faults].map(({ verdict }) => verdict);
  if (verdicts.includes('regression')) return 'regression';
  const isDoubted = isUnreliable(scenario) || scenario.scouting?.isUnfinished === true;
  const passes = gates.length > 0 && !isDoubted && verdicts.every((verdict) => verdict === 'pass');
  return passes ? 'pass' : 'inconclusive';
}

export function isUnreliable({ failures, samples }: ScenarioTally): boolean {
  const failed = failures.filter(({ side }) => side === 'test').length;
  return failed / (failed + samples.test.length) > TOLERATED_FAILURES;
}

/** The gates that are neither passed nor failed yet. */
export function openGates({ metrics }: ScenarioJudgement): JudgedMetric[] {
  return metrics.filter(({ gated, verdict }) => gated && verdict === 'inconclusive');
}

/** The regressions that a profile of a few more plays could explain. */
export function blameable({ metrics }: ScenarioJudgement): JudgedMetric[] {
  return metrics.filter((each) => each.gated && each.verdict === 'regression' && isOfWork(each));
}

/** Whether it is of the work of every reply, and not of what the app says, of its load or of rare samples. */
export function isOfWork({ metric, spikes }: JudgedMetric): boolean {
  const { group, isPerLaunch, isStrict } = metricById(metric);
  return !(group === 'behaviour' || isPerLaunch || isStrict || spikes?.verdict === 'regression');
}
