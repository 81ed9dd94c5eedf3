import { metricById } from '../../metrics/catalogue.ts';
import { sum } from '../../stats/descriptive.ts';
import type { Blame } from '../blame/rank-blame.ts';
import type { ScenarioTally } from '../scenario-tally.ts';
import { typicalTimeline } from '../timeline.ts';
import type { JudgedMetric } from '../verdict/judge-metric.ts';
import { blameable, type ScenarioJudgement } from '../verdict/judge-scenario.ts';
import type { BenchResults } from './bench-results.ts';

/** Functions that add less than this share of a slowdown are bystanders. */
const EXPLAINING_SHARE = 0.25;

type BlameResults = Pick<BenchResults, 'blame' | 'blamedPackages' | 'unexplained'>;

export function blameResults(judgements: ReadonlyMap<ScenarioTally, ScenarioJudgement>): BlameResults {
  const parts = [...judgements].flatMap(([tally, judgement]): BlameResults[] => {
    const { blame, id: scenario } = tally;
    if (!blame || blameable(judgement).length === 0) return [];
    const slowdownMs = slowdownOf(judgement);
    const addedMs = Math.max(
      ...[blame.functions, blame.packages].map((rows) => sum(rows.map((row) => row.addedMs))),
    );
    if (blame.functions.length === 0 || addedMs < EXPLAINING_SHARE * slowdownMs) {
      const explanation = whatElse(tally, blame, judgement);
      return [{ blame: [], blamedPackages: [], unexplained: [{ scenario, explanation }] }];
    }
    return [
      {
        blame: blame.functions.map((each) => ({ scenario, ...each })),
        blamedPackages: blame.packages.map((each) => ({ scenario, ...each })),
        unexplained: [],
      },
    ];
  });
  return {
    blame: parts.flatMap((part) => part.blame),
    blamedPackages: parts.flatMap((part) => part.blamedPackages),
    unexplained: parts.flatMap((part) => part.unexplained),
  };
}

function regressedTimes({ metrics }: ScenarioJudgement): JudgedMetric[] {
  return metrics.filter(
    ({ gated, verdict, metric }) =>
      gated &&
      verdict === 'regression' &&
      metricById(metric).unit === 'ms' &&
      !metricById(metric).isPerLaunch,
  );
}

/** The smallest of the regressed times: a function that accounts for any of them is worth naming. */
function slowdownOf(judgement: ScenarioJudgement): number {
  const deltasMs = regressedTimes(judgement).map(({ delta }) => delta);
  return deltasMs.length > 0 ? Math.min(...deltasMs) : 0;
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
  return sentMs - sentBeforeMs > endMs - startMs - stallBeforeMs
    ? `${lead}: the UI waits before it asks. The mock could send its first text ${sentMs} ms after the submit, against ${sentBeforeMs} ms in the baseline.`
    : `${lead}: the UI waits. Text stood still for ${endMs - startMs} ms, from ${startMs} ms after the submit, against at most ${stallBeforeMs} ms in the baseline.`;
}
