import { type MetricId, metricById } from '../metrics/catalogue.ts';
import type { Timeline } from '../metrics/timeline.ts';
import { sum } from '../stats/descriptive.ts';
import type { Blame } from './rank-blame.ts';

/** Functions that add less than this share of a slowdown are bystanders. */
const EXPLAINING_SHARE = 0.25;

interface Rise {
  readonly metric: MetricId;
  readonly delta: number;
}

/** What a function must account for: the longest added wait of the user, or else any of the CPU times. */
function slowdownOf(times: readonly Rise[]): number {
  const waitsMs = times.flatMap(({ metric, delta }) => (metricById(metric).group === 'timing' ? delta : []));
  return times.length > 0 ? Math.max(Math.min(...times.map(({ delta }) => delta)), ...waitsMs) : 0;
}

/** The CPU time that was added, if it is at least half of every regressed time. Then the UI is not waiting. */
function addedWorkMs(times: readonly Rise[]): number | undefined {
  const cpu = times.find(({ metric }) => metric === 'mainThreadCpuMs');
  return cpu && times.every(({ delta }) => delta <= 2 * cpu.delta) ? cpu.delta : undefined;
}

/** What else accounts for these regressions, unless the functions do. The timelines are typical ones of each side. */
export function whatElse(
  blame: Blame,
  rises: readonly Rise[],
  before?: Timeline,
  after?: Timeline,
): string | undefined {
  const times = rises.filter(
    ({ metric }) => metricById(metric).unit === 'ms' && !metricById(metric).isPerLaunch,
  );
  const slowdownMs = slowdownOf(times);
  const addedMs = Math.max(
    ...[blame.functions, blame.packages].map((rows) => sum(rows.map((row) => row.addedMs))),
  );
  if (blame.functions.length > 0 && addedMs >= EXPLAINING_SHARE * slowdownMs) return undefined;
  const lead = 'No function explains it';
  if (slowdownMs > 0 && blame.browserAddedMs >= 2 * EXPLAINING_SHARE * slowdownMs) {
    return `${lead}: the browser's own work (style, layout, paint, garbage collection) grew by ${Math.round(blame.browserAddedMs)} ms.`;
  }
  if (times.every(({ metric }) => metricById(metric).group === 'cpu') && slowdownMs > 0) {
    return `${lead}: the time is in the process named above, outside the JavaScript that can be profiled.`;
  }
  const workMs = addedWorkMs(times);
  if (workMs !== undefined) {
    return `${lead}: the main thread works ${Math.round(workMs)} ms longer, but no function stands out in the profiles. Keep them with --profile, and compare them in DevTools.`;
  }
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
