import { type Metric, type MetricId, metricById } from '../metrics/catalogue.ts';
import { type Readings, valueIn } from '../metrics/readings.ts';
import { atSize, promptCountOf } from '../play/abridge.ts';
import { messagesBefore } from '../play/starting-chat.ts';
import { withTools } from '../play/tool-choice.ts';
import type { Scenario } from '../scenario/scenario.ts';
import { sizeOf } from '../scenario/scenario-size.ts';
import { sum } from '../stats/descriptive.ts';
import type { BenchPlan, Side } from './events.ts';
import type { RunTally } from './run-tally.ts';
import type { ScenarioTally } from './scenario-tally.ts';
import { marginOf } from './verdict/compare.ts';
import { gatesOf, thresholdOf } from './verdict/gates.ts';
import { blameTargets, type Judgements } from './verdict/judge-run.ts';
import { limitOf } from './verdict/limits.ts';

/** A play on both builds at once, with their calls counted. It is no sample, and only names suspects. */
export interface CountedPlay {
  readonly tally: ScenarioTally;
  readonly scenario: Scenario;
  /** What that is cut to, as for `atSize`. Absent for the whole scenario. */
  readonly size: number | undefined;
  readonly expectedMs: number;
  /** The metrics in which the test build stands out. */
  suspectsIn(readings: Record<Side, Readings>): Metric[];
}

type Sized = Omit<CountedPlay, 'tally' | 'suspectsIn'>;

/** What a counted play keeps. */
export const COUNTS = ['scriptCallCount', 'domChangeCount', 'layoutCount', 'lateChunkCostPercent'] as const;
/**
 * Counting gets a share of the budget, or goes on until the run has had `untilSpent` of it, and always leaves time for
 * its suspects. Where that is too little for all, a scenario gets a share of what is left.
 */
const SHARES = { ofBudget: 1 / 7, untilSpent: 0.6, ofTimeLeft: 1 / 2, forOne: 1 / 4 };
/**
 * One play a side is rough. It stands out by this many margins, or standard deviations of a timed pair.
 * Counts take more, as a page that falls behind draws several chunks at once.
 */
const LINE = { margins: 1.25, countMargins: 2.5, deviations: 4 };
/** More calls show in many scenarios at once, and a few tell whether they take more time. */
const MAX_SUSPECTS_BY_COUNTS = 3;
/** To type and submit a message, and to let the app come to rest. */
const MESSAGE_MS = 100;
const REST_MS = 800;

/** Of those yet to be counted, the scenario that abridging took most from, as long as there is time for. */
export function nextToCount(
  { plan, budget, countingMs }: RunTally,
  scenarios: ReadonlyMap<ScenarioTally, Scenario>,
  judgements: Judgements,
  nowMs: number,
): CountedPlay | undefined {
  if (!plan.isPooled || !budget || plan.rule.only) return undefined;
  const leftMs = Math.min(
    Math.max(
      SHARES.ofBudget * budget.totalMs - countingMs,
      budget.startMs + SHARES.untilSpent * budget.totalMs - nowMs,
    ),
    SHARES.ofTimeLeft * (budget.playsEndMs - nowMs),
  );
  // After a regression, counts only add to its story.
  const isDecided = [...judgements.values()].some(({ verdict }) => verdict === 'regression');
  const wanted = isDecided ? blameTargets(judgements, plan).slice(0, 1) : [...judgements.keys()];
  // A play that was cut off has no readings, and its size is not the one that was tried.
  const counted = [...scenarios].flatMap(([{ counting }, each]) =>
    counting ? atSize(each, counting.readings && counting.size) : [],
  );
  const paceSoFar = countingMs / (sum(counted.map((each) => sizeOf(each).durationMs)) || 1);
  const all = [...scenarios]
    .filter(([each]) => wanted.includes(each) && !each.counting && !each.isAbandoned && each.pairs.length > 0)
    .sort((one, other) => untimedChunksOf(...other) - untimedChunksOf(...one))
    .map(([tally, each]) => ({ tally, sizes: sizesOf(tally, withTools(each, tally.tools), paceSoFar) }));
  const spareMs = leftMs - sum(all.slice(1).map(({ sizes }) => sizes.at(-1)?.expectedMs ?? 0));
  const shareMs = isDecided ? 0 : Math.max(SHARES.forOne * leftMs, spareMs);
  for (const { tally, sizes } of all) {
    const play = sizes.findLast(({ expectedMs }, at) => at === 0 || expectedMs <= shareMs);
    if (!play || play.expectedMs > leftMs) continue;
    const find = (both: Record<Side, Readings>): Metric[] => suspectsIn(both, tally, judgements, plan);
    return { tally, ...play, suspectsIn: isDecided ? () => [] : find };
  }
  return undefined;
}

function untimedChunksOf({ size }: ScenarioTally, scenario: Scenario): number {
  const chunksOf = (each: Scenario): number => sizeOf(each).chunkCount + messagesBefore(each);
  return chunksOf(scenario) - chunksOf(atSize(scenario, size));
}

/** From its timed size up to the whole. A long reply falls further behind, so earlier counted plays give `minPace`. */
function sizesOf(tally: ScenarioTally, scenario: Scenario, minPace: number): Sized[] {
  const { readings = {}, wallMs = 0 } = tally.samples.baseline.at(-1) ?? {};
  const timed = atSize(scenario, tally.size);
  const sizes: Sized[] = [{ scenario: timed, size: tally.size, expectedMs: wallMs }];
  if (timed === scenario) return sizes;
  const startsMs = valueIn(readings, 'timeToFirstText') ?? 0;
  const streamingMs = (valueIn(readings, 'timeToRenderComplete') ?? 0) - startsMs;
  const pace = Math.max(1, minPace, streamingMs / Math.max(MESSAGE_MS, sizeOf(timed).durationMs));
  const messageMs = MESSAGE_MS + startsMs / (promptCountOf(timed) - (timed.unmeasuredMessages ?? 0));
  for (let size = 4 * (tally.size ?? 1); ; size *= 2) {
    const played = atSize(scenario, size);
    const messages = messagesBefore(played) + promptCountOf(played);
    const expectedMs = REST_MS + pace * sizeOf(played).durationMs + messages * messageMs;
    sizes.push({ scenario: played, size: played === scenario ? undefined : size, expectedMs });
    if (played === scenario) return sizes;
  }
}

function suspectsIn(
  readings: Record<Side, Readings>,
  tally: ScenarioTally,
  judgements: Judgements,
  plan: BenchPlan,
): Metric[] {
  const { metrics = [], overall = [] } = judgements.get(tally) ?? {};
  const isCount = (id: string | undefined): boolean => COUNTS.some((each) => each === id);
  const byCounts = tally.group.filter(({ counting }) => isCount(counting?.suspicion)).length;
  const limited = Object.keys({ ...plan.rule.limits?.['*'], ...plan.rule.limits?.[tally.id] }) as MetricId[];
  const isOverLimit = (id: MetricId): boolean =>
    (valueIn(readings.test, id) ?? 0) > (limitOf(plan.rule, tally.id, id) ?? Number.POSITIVE_INFINITY);
  const counts = byCounts < MAX_SUSPECTS_BY_COUNTS ? COUNTS.map(metricById) : [];
  const worse = [...gatesOf(tally, plan), ...counts].filter((metric) => {
    const { id, floor, isStrict } = metric;
    const [before, after] = [valueIn(readings.baseline, id), valueIn(readings.test, id)];
    if (before === undefined || metric.isPerLaunch) return false;
    if (after === undefined) return metric.role === undefined;
    const threshold = thresholdOf(metric, plan.rule);
    const line = isStrict ? 1 : isCount(id) ? LINE.countMargins : id === 'mainThreadCpuMs' && LINE.margins;
    if (line) return after - before > line * marginOf(before, threshold, floor);
    // Two builds that play at once disturb each other's latencies, and what happens by chance.
    const margin = marginOf(before, threshold, 2 * (metric.isByChance ? Math.sqrt(before + 1) : floor));
    const deviation = overall.find((each) => each.metric === id)?.deviation ?? 0;
    const isJudged = metrics.some((each) => each.metric === id);
    return isJudged && after - before > Math.max(LINE.margins, LINE.deviations * deviation) * margin;
  });
  return [...limited.filter(isOverLimit).map(metricById), ...worse];
}
