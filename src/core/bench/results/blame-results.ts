import type { Blame } from '../../blame/rank-blame.ts';
import { metricById } from '../../metrics/catalogue.ts';
import { typicalTimeline } from '../../metrics/timeline.ts';
import { sum } from '../../stats/descriptive.ts';
import type { ScenarioTally } from '../scenario-tally.ts';
import type { JudgedMetric } from '../verdict/judge-metric.ts';
import { gatesWith, isOfWork, type Judgements, type ScenarioJudgement } from '../verdict/judge-run.ts';
import type { BenchResults } from './bench-results.ts';

/** Functions that add less than this share of a slowdown are bystanders. */
const EXPLAINING_SHARE = 0.25;

type BlameResults = Pick<BenchResults, 'blame' | 'blamedPackages' | 'unexplained'>;

export function blameResults(judgements: Judgements): BlameResults {
  const profiled = [...judgements].flatMap(([tally, judgement]) => {
    const { blame, id: scenario } = tally;
    if (!blame || !gatesWith(judgement, 'regression').some(isOfWork)) return [];
    const addedMs = Math.max(
      ...[blame.functions, blame.packages].map((rows) => sum(rows.map((row) => row.addedMs))),
    );
    const explains = blame.functions.length > 0 && addedMs >= EXPLAINING_SHARE * slowdownOf(judgement);
    return { scenario, blame, explanation: explains ? undefined : whatElse(tally, blame, judgement) };
  });
  const explained = profiled.filter(({ explanation }) => explanation === undefined);
  return {
    blame: explained.flatMap(({ scenario, blame }) => blame.functions.map((each) => ({ scenario, ...each }))),
    blamedPackages: explained.flatMap(({ scenario, blame }) =>
      blame.packages.map((each) => ({ scenario, ...each })),
    ),
    unexplained: profiled.flatMap(({ scenario, explanation }) =>
      explanation ? { scenario, explanation } : [],
    ),
  };
}

function regressedTimes(judgement: ScenarioJudgement): JudgedMetric[] {
  return gatesWith(judgement, 'regression').filter(
    ({ metric }) => metricById(metric).unit === 'ms' && !metricById(metric).isPerLaunch,
  );
}

/** What a function must account for: the longest added wait of the user, or else any of the CPU times. */
function slowdownOf(judgement: ScenarioJudgement): number {
  const times = regressedTimes(judgement);
  const waitsMs = times.flatMap(({ metric, delta }) => (metricById(metric).group === 'timing' ? delta : []));
  return times.length > 0 ? Math.max(Math.min(...times.map(({ delta }) => delta)), ...waitsMs) : 0;
}

/** The CPU time that was added, if it is at least half of every regressed time. Then the UI is not waiting. */
function addedWorkMs(judgement: ScenarioJudgement): number | undefined {
  const times = regressedTimes(judgement);
  const cpu = times.find(({ metric }) => metric === 'mainThreadCpuMs');
  return cpu && times.every(({ delta }) => delta <= 2 * cpu.delta) ? cpu.delta : undefined;
}

function whatElse(tally: ScenarioTally, blame: Blame, judgement: ScenarioJudgement): string {
  const slowdownMs = slowdownOf(judgement);
  const lead = 'No function explains it';
  if (slowdownMs > 0 && blame.browserAddedMs >= 2 * EXPLAINING_SHARE * slowdownMs) {
    return `${lead}: the browser's own work (style, layout, paint, garbage collection) grew by ${Math.round(blame.browserAddedMs)} ms.`;
  }
  if (regressedTimes(judgement).every(({ metric }) => metricById(metric).group === 'cpu') && slowdownMs > 0) {
    return `${lead}: the time is in the process named above, outside the JavaScript that can be profiled.`;
  }
  const workMs = addedWorkMs(judgement);
  if (workMs !== undefined) {
    return `${lead}: the main thread works ${Math.round(workMs)} ms longer, but no function stands out in the profiles. Keep them with --profile, and compare them in DevTools.`;
  }
  const [before, after] = [tally.samples.baseline, tally.samples.test].map(typicalTimeline);
  if (!before || !after || slowdownMs === 0) return `${lead}: none takes clearly more time than before.`;
  const [startMs, endMs] = after.longestStall;
  const stallBeforeMs = before.longestStall[1] - before.longestStall[0];
  const [sentBeforeMs = 0, sentMs = 0] = [before, after].map(({ sent }) => sent[0]?.[0]);
  const stalledMs = endMs - startMs - stallBeforeMs;
  if (Math.max(sentMs - sentBeforeMs, stalledMs) < slowdownMs / 2)
    return `${lead}: the page waited. It fell ${Math.round(slowdownMs)} ms further behind the model, bit by bit.`;
  return sentMs - sentBeforeMs > stalledMs
    ? `${lead}: the UI waits before it asks. The mock could send its first text ${sentMs} ms after the submit, against ${sentBeforeMs} ms in the baseline.`
    : `${lead}: the UI waits. Text stood still for ${endMs - startMs} ms, from ${startMs} ms after the submit, against at most ${stallBeforeMs} ms in the baseline.`;
}
