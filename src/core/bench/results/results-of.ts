import { type MetricId, metricById } from '../../metrics/catalogue.ts';
import { mean } from '../../stats/descriptive.ts';
import { interval95, pTwoSided } from '../../stats/t-test.ts';
import { sideFailure } from '../events.ts';
import { growthOf } from '../growth.ts';
import { isDue } from '../rounds.ts';
import type { RunTally } from '../run-tally.ts';
import type { ScenarioTally } from '../scenario-tally.ts';
import type { Cell } from '../verdict/compare.ts';
import { gatesWith, type Judgements, judgeRun } from '../verdict/judge-run.ts';
import { type JudgedLimit, judgeLimits } from '../verdict/limits.ts';
import type { BenchResults, Confidence, OverallRow, ScenarioOutcome, Verdict } from './bench-results.ts';
import { blameResults } from './blame-results.ts';
import { evidenceOf } from './evidence.ts';
import { sideResults } from './side-results.ts';
import { unreachedLimits, warningsOf } from './warnings.ts';

/** The first of these that any scenario has is the run's verdict. */
const PRECEDENCE: readonly Verdict[] = ['regression', 'failed', 'inconclusive', 'pass', 'measured'];
/** In a run that was cut short. */
const MIN_OVER_A_LIMIT = 3;
const MIN_MORE_RUNS = 5;

export function resultsOf(run: RunTally): BenchResults {
  const { plan } = run;
  const all = judgeRun(run, 'all');
  const judgements: Judgements = new Map([...all].filter(([scenario]) => !unjudgedOutcome(scenario, run)));
  const limits = [...run.scenarios.values()].flatMap((scenario) =>
    judgeLimits(
      scenario,
      plan.rule,
      scenario.samples.test.length < MIN_OVER_A_LIMIT && isDue(scenario, all, plan),
    ),
  );
  const compared = [...run.scenarios.values()].map((scenario): ScenarioOutcome => {
    const { id, paired, taken, liveSides } = scenario;
    const { verdict = 'inconclusive' } = all.get(scenario) ?? {};
    // A run that was stopped has not come to the look at which a pass counts.
    const isOpen = verdict === 'inconclusive' || (verdict === 'pass' && isDue(scenario, all, plan));
    const moreRuns = Math.max(MIN_MORE_RUNS, taken.length);
    const moreMs = moreRuns * liveSides.length * mean(taken.map(({ wallMs = 0 }) => wallMs)) || undefined;
    const open = isOpen && ({ verdict: 'inconclusive', moreRuns, moreMs } as const);
    return unjudgedOutcome(scenario, run) ?? { scenario: id, verdict, paired, ...open };
  });
  const overall = plan.isPooled ? overallRows(judgements, run) : [];
  const outcomes = compared.map((outcome) => underLimits(outcome, limits));
  const failures = [...run.launchFailures, ...[...run.scenarios.values()].flatMap((each) => each.failures)];
  const { scenarios, ...heading } = sideResults(run, 'test', plan.test);
  const verdict = verdictOf([...outcomes, ...overall], run);
  return {
    ...heading,
    verdict,
    interrupted: run.endings.some((how) => how === 'interrupted' || how === undefined),
    spentBudgetMs: run.endings.includes('out-of-time') ? run.budget?.totalMs : undefined,
    outcomes,
    warnings: [...warningsOf(run, judgements), ...unreachedLimits(run, limits)],
    limits: plan.rule.limits && limits,
    comparison: [...judgements].flatMap(([{ id }, { metrics }]) =>
      metrics.map((cell) => ({ scenario: id, ...rowOf(cell) })),
    ),
    overall,
    unconfirmed: verdict === 'inconclusive' ? unconfirmedIn(all) : [],
    counts: [...run.scenarios.values()].flatMap(({ id, counting }) =>
      counting ? { scenario: id, ...counting } : [],
    ),
    faults: [...judgements].flatMap(([{ id }, { faults }]) =>
      faults.map((fault) => ({ scenario: id, ...fault })),
    ),
    evidence: [...judgements].flatMap(([scenario, judgement]) => evidenceOf(scenario, judgement)),
    ...blameResults(judgements),
    growth: growthOf(run),
    failures: failures.map((each) => sideFailure.parse(each)),
    diagnostics: run.diagnostics.map(({ scenario, side, files }) => ({ scenario, side, files })),
    scenarios,
    baseline: plan.baseline && sideResults(run, 'baseline', plan.baseline),
  };
}

function unjudgedOutcome(tally: ScenarioTally, { plan, endings }: RunTally): ScenarioOutcome | undefined {
  const scenario = tally.id;
  if (tally.skipReason !== undefined) return { scenario, verdict: 'skipped', reason: tally.skipReason };
  const isCompared = plan.baseline !== undefined && !tally.measureOnly;
  const sides = isCompared ? (['test', 'baseline'] as const) : (['test'] as const);
  const empty = sides.filter((side) => tally.samples[side].length === 0);
  // Sampling stops at the side that fails, once the other has had a try.
  const failing = empty.filter((side) => tally.failureStreak[side] > 0);
  if (failing.length === 2)
    return { scenario, verdict: 'failed', reason: 'neither build has a valid sample' };
  const culprit = failing[0] ?? empty[0];
  const verdict = isCompared ? 'inconclusive' : 'skipped';
  if (culprit && failing.length === 0 && endings.includes('out-of-time'))
    return { scenario, verdict, reason: 'the budget ended before it was timed' };
  if (culprit) return { scenario, verdict: 'failed', reason: `the ${culprit} build has no valid sample` };
  if (tally.failedBecause !== undefined) return { scenario, verdict: 'failed', reason: tally.failedBecause };
  if (tally.isAbandoned) return { scenario, verdict: 'failed', reason: 'its samples kept failing' };
  return isCompared ? undefined : { scenario, verdict: 'measured' };
}

function underLimits(outcome: ScenarioOutcome, limits: readonly JudgedLimit[]): ScenarioOutcome {
  const own = limits.filter(({ scenario }) => scenario === outcome.scenario);
  const verdicts = [outcome, ...own].map(({ verdict }) => verdict);
  const verdict = PRECEDENCE.find((each) => verdicts.includes(each)) ?? outcome.verdict;
  if (verdict === outcome.verdict) return outcome;
  const lacking = own.find((limit) => limit.verdict === 'failed' && verdict === 'failed');
  const reason = lacking
    ? `${lacking.metric} has a limit and no value, as ${lacking.reason}`
    : outcome.reason;
  return { ...outcome, verdict, reason, moreRuns: undefined, moreMs: undefined };
}

function verdictOf(outcomes: readonly { readonly verdict: string }[], run: RunTally): Verdict {
  const found: string[] = outcomes.map((outcome) => outcome.verdict);
  const isBlank = [...run.scenarios.values()].every(({ samples }) => samples.test.length === 0);
  if (run.endings.includes('aborted') || (isBlank && found.includes('inconclusive'))) found.push('failed');
  // One shard of several may have nothing to play; a whole run that played nothing has shown nothing.
  const isPart = run.endings.length < (run.plan.shard?.count ?? 1);
  return PRECEDENCE.find((verdict) => found.includes(verdict)) ?? (isPart ? 'measured' : 'failed');
}

function overallRows(judgements: Judgements, { plan, endings }: RunTally): OverallRow[] {
  return [...new Set([...judgements.values()].map(({ overall }) => overall))].flatMap((rows, index) =>
    rows.map(({ scenarioCount, missable, ...cell }) => ({
      ...rowOf({ ...cell, gated: true }),
      ...{ scenarioCount, missable, shard: endings.length > 1 ? index + 1 : plan.shard?.index },
    })),
  );
}

function unconfirmedIn(judgements: Judgements): BenchResults['unconfirmed'] {
  const overall = new Set([...judgements.values()].flatMap((each) => each.overall));
  return [
    ...[...overall].flatMap(({ metric, isUnconfirmed, scenarioCount }) =>
      isUnconfirmed && scenarioCount > 1 ? { metric } : [],
    ),
    ...[...judgements].flatMap(([{ id: scenario, counting }, judgement]) => [
      ...gatesWith(judgement, 'inconclusive').flatMap(({ metric, isUnconfirmed }) =>
        isUnconfirmed ? { scenario, metric } : [],
      ),
      ...(counting?.isUnfinished ? [{ scenario, metric: 'timeToComplete' as const }] : []),
    ]),
  ];
}

function rowOf(
  cell: Cell & { readonly metric: MetricId; readonly gated: boolean },
): Omit<OverallRow, 'scenarioCount'> {
  const { metric, gated, baseline, test, delta, estimate, toDelta, margin } = cell;
  const [low, high] = estimate ? interval95(estimate).map(toDelta) : [];
  const deltaInterval = low === undefined || high === undefined ? null : ([low, high] as const);
  const pValue = estimate ? pTwoSided(estimate) : null;
  const size = Math.abs(baseline);
  return {
    metric,
    unit: metricById(metric).unit,
    gated,
    baseline,
    test,
    change: size === 0 ? null : delta / size,
    interval: size === 0 || !deltaInterval ? null : [deltaInterval[0] / size, deltaInterval[1] / size],
    delta,
    deltaInterval,
    pValue,
    confidence: confidenceOf(pValue ?? 1),
    margin,
    verdict: gated ? cell.verdict : 'info',
  };
}

function confidenceOf(pValue: number): Confidence {
  return pValue < 0.01 ? 'high' : pValue < 0.05 ? 'medium' : pValue < 0.1 ? 'low' : 'none';
}
