import type { HolderGrowth } from '../ports/memory.ts';
import { sum } from '../stats/descriptive.ts';
import type { LeakSample } from './events.ts';
import { isIgnored } from './ignored.ts';
import type { LeakLog } from './leak-log.ts';
import type { Measure } from './measure.ts';
import { MIN_COUNT_A_STEP, type Series } from './suspicions.ts';
import { risesOf } from './trend.ts';

export const CONFIRMING_ROUNDS = 2;
/** Compiling and small caches add less than this to a healthy app, once it is warm. */
const NOTABLE_MB_A_STEP: { readonly [Rule in Measure['rule']]?: number } = {
  heap: 0.1,
  resident: 1,
  storage: 0.005,
};

/**
 * - `levelled-off`: it grew, and then stopped.
 * - `growing`: it grows steadily, but under the threshold, or in a way that may be meant.
 * - `undo`: no more than the input's undo history.
 * - `history`: it grows with the conversation, and a new chat frees it.
 * - `released`: it was freed once pending timers had run.
 * - `excused`: the growth is ignored by the config, or is not the app's.
 * - `as-baseline`: it would be a leak, but the baseline grows as much.
 * - `unconfirmed`: it looked like a leak, and the run ended before that was settled.
 */
export type Finding =
  | 'flat'
  | 'levelled-off'
  | 'growing'
  | 'undo'
  | 'history'
  | 'released'
  | 'excused'
  | 'as-baseline'
  | 'unconfirmed'
  | 'leak';

/** What this build's own figures say. */
export function findingOf(series: Series, log: LeakLog): Finding {
  if (!series.isSuspected) return innocentFinding(series);
  const { measure, rate, allowedRate, trend, values, ignoredRate } = series;
  if (series.overflows) return findingFromSnapshots(series, rate, log);
  const confirming = confirmingSamples(measure, log);
  if (confirming.length <= CONFIRMING_ROUNDS) return 'unconfirmed';
  const steps = confirming.at(-1)?.step ?? 1;
  const rises = risesOf(confirming.map(({ census }) => measure.read(census)));
  const laterRate = sum(rises) / steps - ignoredRate;
  const lastRate = ((rises.at(-1) ?? 0) * rises.length) / steps - ignoredRate;
  // Something that was loaded once, during the measured steps, is not expected again.
  const usualRate = trend.usualRise > 0 ? Math.min(rate, trend.usualRise) : rate;
  // A process that warms up takes less and less, for longer than a heap does.
  const slowRate =
    measure.rule === 'resident'
      ? Math.max(usualRate / 2, allowedRate)
      : Math.max(usualRate / 3, allowedRate / 2);
  const hasSlowed = laterRate < slowRate;
  if (hasSlowed || (trend.isEven && lastRate < usualRate / 10)) return 'levelled-off';

  const [first = 0] = values;
  const gainIn = ({ census }: LeakSample): number => measure.read(census) - first;
  const peakGain = Math.max(...confirming.map(gainIn));
  if (log.samples('rested').some((sample) => gainIn(sample) < peakGain / 4)) return 'released';
  return findingFromSnapshots(series, laterRate, log);
}

/** The growth a step by which one build is compared with another. */
export function heldRateOf(series: Series, finding: Finding, log: LeakLog): number {
  const { measure } = series;
  if (finding === 'released') return 0;
  const { ignore } = log.plan;
  const ofApp = (ignored: boolean): number =>
    rateInSnapshots(
      measure,
      log,
      (growth) => growth.owner === 'app' && isIgnored(growth, ignore) === ignored,
    );
  // Many functions and nodes are no leak, and only snapshots tell which are.
  const isTraced =
    (measure.rule === 'callbacks' || measure.rule === 'detached') &&
    log.all('growth').some(({ growth }) => growth.some(({ heap }) => measure.heaps.includes(heap)));
  return isTraced ? ofApp(false) : lastingRateOf(series, log) - ofApp(true);
}

/** A cache that has just filled has a slope, but no growth. One slow step among fast ones is only chance. */
function lastingRateOf({ measure, values, rate, overflows }: Series, log: LeakLog): number {
  if (measure.rule === 'storage' || rate <= 0 || overflows) return rate;
  const confirming = confirmingSamples(measure, log);
  const stepsInRound = confirming[1]?.step ?? 1;
  const later = risesOf(confirming.map(({ census }) => measure.read(census) / stepsInRound));
  const rises = [...risesOf(values).slice(Math.floor(values.length / 3)), ...later];
  const firstSlow = rises.findIndex((rise) => rise < rate / 3);
  const hasFaded = firstSlow >= 0 && rises.slice(firstSlow).every((rise) => rise < rate / 3);
  return hasFaded ? 3 * Math.max(0, rises.at(-1) ?? 0) : rate;
}

function confirmingSamples({ rule }: Measure, log: LeakLog): LeakSample[] {
  return log.samples(rule === 'resident' ? 'repeated' : 'confirming');
}

export function rateInSnapshots(
  measure: Measure,
  log: LeakLog,
  keep: (growth: HolderGrowth) => boolean,
): number {
  const [seen] = log.all('growth');
  const own = seen?.growth.filter((each) => measure.heaps.includes(each.heap) && keep(each)) ?? [];
  return sum(own.map(measure.shareOf)) / (seen?.steps ?? 1);
}

function findingFromSnapshots(series: Series, laterRate: number, log: LeakLog): Finding {
  const { measure, rate, allowedRate } = series;
  if (log.all('growth').length === 0)
    return measure.rule === 'callbacks' || measure.rule === 'detached' ? 'unconfirmed' : 'leak';
  const rateOf = (keep: (growth: HolderGrowth) => boolean): number => rateInSnapshots(measure, log, keep);
  const isApps = (growth: HolderGrowth): boolean =>
    growth.owner === 'app' && !isIgnored(growth, log.plan.ignore);
  const excusedRate = rateOf((growth) => !isApps(growth));
  if (measure.rule === 'callbacks') {
    // Once in two rounds is what any lazy initialisation does.
    const repeats = (growth: HolderGrowth): boolean => growth.count >= CONFIRMING_ROUNDS;
    // A large app always has a few more timers pending at one moment than at another.
    if (rateOf((growth) => isApps(growth) && repeats(growth)) > Math.max(0, laterRate - excusedRate) / 10)
      return 'leak';
    return excusedRate > 0 ? 'excused' : 'growing';
  }
  if (measure.rule === 'detached') return rateOf(isApps) > allowedRate ? 'leak' : 'excused';
  if (excusedRate <= 0 || rateOf(isApps) > allowedRate) return 'leak';
  // Growth that the snapshots cannot account for stays a leak. They and the counters never agree exactly.
  const unexplainedRate = Math.min(rate, laterRate) - excusedRate;
  return unexplainedRate > Math.max(allowedRate, rate / 4) ? 'leak' : 'excused';
}

function innocentFinding({ measure, trend, leftByNewChat, rate, ignoredRate, allowedRate }: Series): Finding {
  if (ignoredRate > allowedRate || (ignoredRate > 0 && measure.rule === 'storage')) return 'excused';
  const minRate = NOTABLE_MB_A_STEP[measure.rule] ?? MIN_COUNT_A_STEP;
  if (trend.total <= minRate * trend.steps) return 'flat';
  if (leftByNewChat !== undefined && leftByNewChat < trend.total / 2) return 'history';
  if (!trend.isSteady || trend.recentSlope <= minRate) return 'levelled-off';
  const countsNodes = measure.rule === 'detached' || measure.id === 'nodes';
  return countsNodes && rate <= minRate ? 'undo' : 'growing';
}
