import type { HolderGrowth } from '../ports/memory.ts';
import { sum } from '../stats/descriptive.ts';
import type { LeakLog } from './leak-log.ts';
import { MIN_COUNT_A_STEP, type Series } from './suspicions.ts';
import { risesOf } from './trend.ts';

export const CONFIRMING_ROUNDS = 2;
/** The start of a path only shows one of many ways to the holder, and is shared with other suspects. */
const IGNORABLE_STEPS = 3;
/** Compiling and small caches add less than this to a healthy heap, once it is warm. */
const NOTABLE_MB_A_STEP = 0.1;

/**
 * - `levelled-off`: it grew, and then stopped.
 * - `growing`: it grows steadily, but under the threshold, or in a way that may be meant.
 * - `undo`: no more than the input's undo history.
 * - `history`: it grows with the conversation, and a new chat frees it.
 * - `released`: it was freed once pending timers had run.
 * - `excused`: the growth is ignored by the config, or is not the app's.
 * - `unconfirmed`: it looked like a leak, and the run ended before that was settled.
 */
export type Finding =
  'flat' | 'levelled-off' | 'growing' | 'undo' | 'history' | 'released' | 'excused' | 'unconfirmed' | 'leak';

export function isIgnored({ name, source = '', path }: HolderGrowth, ignore: readonly string[]): boolean {
  const text = [name, source, ...path.slice(-IGNORABLE_STEPS)].join('\n').toLowerCase();
  return ignore.some((part) => text.includes(part.toLowerCase()));
}

export function findingOf(series: Series, log: LeakLog): Finding {
  if (!series.isSuspected) return innocentFinding(series);
  const { measure, rate, allowedRate, trend, values } = series;
  const confirming = log.samples('confirming');
  if (confirming.length <= CONFIRMING_ROUNDS) return 'unconfirmed';
  const steps = confirming.at(-1)?.step ?? 1;
  const rises = risesOf(confirming.map(({ census }) => measure.read(census)));
  const laterRate = sum(rises) / steps;
  const lastRate = ((rises.at(-1) ?? 0) * rises.length) / steps;
  // Something that was loaded once, during the measured steps, is not expected again.
  const usualRate = trend.usualRise > 0 ? Math.min(rate, trend.usualRise) : rate;
  const hasSlowed = laterRate < Math.max(usualRate / 3, allowedRate / 2);
  if (hasSlowed || (trend.isEven && lastRate < usualRate / 10)) return 'levelled-off';

  const rested = log.samples('rested').at(-1);
  const peak = confirming.at(-1);
  if (rested && peak) {
    const [first = 0] = values;
    if (measure.read(rested.census) - first < (measure.read(peak.census) - first) / 4) return 'released';
  }
  return findingFromSnapshots(series, laterRate, log);
}

function findingFromSnapshots(series: Series, laterRate: number, log: LeakLog): Finding {
  const { measure, rate, allowedRate } = series;
  const [seen] = log.all('growth');
  if (!seen) return measure.rule === 'heap' || measure.rule === 'count' ? 'leak' : 'unconfirmed';
  const rateOf = (keep: (growth: HolderGrowth) => boolean): number =>
    sum(seen.growth.filter((each) => each.heap === measure.heap && keep(each)).map(measure.shareOf)) /
    seen.steps;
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

function innocentFinding({ measure, trend, leftByNewChat, rate }: Series): Finding {
  const least = measure.rule === 'heap' ? NOTABLE_MB_A_STEP : MIN_COUNT_A_STEP;
  if (trend.total <= least * trend.steps) return 'flat';
  if (leftByNewChat !== undefined && leftByNewChat < trend.total / 2) return 'history';
  if (!trend.isSteady || trend.recentSlope <= least) return 'levelled-off';
  const countsNodes = measure.rule === 'detached' || measure.id === 'nodes';
  return countsNodes && rate <= least ? 'undo' : 'growing';
}
