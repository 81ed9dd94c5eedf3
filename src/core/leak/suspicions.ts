import { sum } from '../stats/descriptive.ts';
import { isIgnored } from './ignored.ts';
import type { LeakLog } from './leak-log.ts';
import { gainsOf, type Measure, type Part, unitOf } from './measure.ts';
import { measuresOf } from './measures.ts';
import { risesOf, type Trend, trendOf } from './trend.ts';

/** Slower growth than one in four steps cannot be told from a few lazy initialisations. */
export const MIN_COUNT_A_STEP = 0.25;
/** Resident memory includes garbage, and what an allocator keeps for later. */
export const RESIDENT_THRESHOLDS = 5;
/** A healthy browser or server creeps up by less than this, which in a long run passes any threshold. */
const RESIDENT_CREEP_MB_A_MESSAGE = 0.25;
/** What storage may gain over a baseline's with each message. A database writes logs and indexes as well. */
const STORAGE_MB_A_MESSAGE = { withQuota: 0.03, database: 0.25 };

/** A text field keeps this many nodes in its undo history for each message that is typed into it. */
const UNDO_NODES_A_MESSAGE = 2;

export const MIN_CYCLES = 5;
export const MAX_CYCLES = 30;
/** Pools of nodes and listeners are small, so their counts level off sooner than a cache's size. */
const MAX_CYCLES_FOR_COUNTS = 15;
/** No cache is meant to hold this many times the threshold, and the page may not survive more. */
const RUNAWAY_THRESHOLDS = { heap: 20, resident: 50 };
const OVERFLOW = { thresholds: 100, minMB: 1000 };

/** A measure, and what the measured cycles or messages say of it. */
export interface Series {
  readonly measure: Measure;
  readonly values: readonly number[];
  readonly trend: Trend;
  /** Of the growth in one conversation, what a new chat did not free. */
  readonly leftByNewChat: number | undefined;
  /** What each of its parts gained a step. */
  readonly gains: readonly Part[];
  /** The growth a step that is held against the build: what lasts, less what typing or the config explains. */
  readonly rate: number;
  /** The growth a step of the parts that the config ignores. */
  readonly ignoredRate: number;
  /** Above this rate, it is a leak. */
  readonly allowedRate: number;
  /** It looks like a leak, which further cycles and the snapshots have yet to confirm. */
  readonly isSuspected: boolean;
  /** It has grown so far that, should it stop or crash, it has only met a limit. */
  readonly overflows: boolean;
}

/** Empty until there are two samples. */
export function seriesOf(log: LeakLog): Series[] {
  const censuses = log.samples('measured').map(({ census }) => census);
  const [first, second] = censuses;
  if (!first || !second) return [];
  const [cleared] = log.samples('new-chat');
  return measuresOf(censuses)
    .filter((measure) => censuses.every((census) => !Number.isNaN(measure.read(census))))
    .map((measure) => {
      const values = censuses.map(measure.read);
      const trend = trendOf(values);
      const leftByNewChat = cleared && measure.read(cleared.census) - measure.read(first);
      const gains = gainsOf(measure, first, censuses.at(-1) ?? second).map((part) => ({
        ...part,
        value: part.value / trend.steps,
      }));
      const ignoredRate = sum(
        gains.map((part) => (isIgnored(part, log.plan.ignore) ? Math.max(0, part.value) : 0)),
      );
      return assessed({ measure, values, trend, leftByNewChat, gains, ignoredRate }, log);
    });
}

function assessed(
  series: Omit<Series, 'rate' | 'allowedRate' | 'isSuspected' | 'overflows'>,
  log: LeakLog,
): Series {
  const { measure, values, trend, leftByNewChat, ignoredRate } = series;
  const { rule, id, quotaMB } = measure;
  const { mode, thresholdMB } = log.plan;
  const messagesInStep = log.all('warmed-up')[0]?.messagesInStep ?? 0;
  const rate = Math.min(trend.recentSlope, trend.total / trend.steps) - ignoredRate;
  if (rule === 'storage') {
    const allowedRate = messagesInStep * STORAGE_MB_A_MESSAGE[quotaMB ? 'withQuota' : 'database'];
    return { ...series, rate, allowedRate, isSuspected: false, overflows: false };
  }
  if (rule === 'heap' || rule === 'resident') {
    const allowedMB = thresholdMB * (rule === 'heap' ? 1 : RESIDENT_THRESHOLDS);
    const creep = rule === 'resident' ? RESIDENT_CREEP_MB_A_MESSAGE * messagesInStep : 0;
    const allowedRate = Math.max(creep, mode.unit === 'cycle' ? allowedMB / trend.steps : allowedMB);
    const gained = trend.total - ignoredRate * trend.steps;
    const limitMB = Math.max(OVERFLOW.minMB, OVERFLOW.thresholds * thresholdMB, allowedRate * trend.steps);
    const overflows =
      gained > limitMB &&
      risesOf(values).filter((rise) => rise > gained / trend.steps / 2).length >=
        Math.min(3, Math.max(2, trend.steps));
    const isSuspected = overflows || (rate > allowedRate && (rule === 'heap' || trend.isSteady));
    return { ...series, rate: overflows ? gained / trend.steps : rate, allowedRate, isSuspected, overflows };
  }
  // A message on screen may have listeners and nodes of its own, so only what outlives it counts.
  const left = leftByNewChat === undefined ? rate : leftByNewChat / trend.steps - ignoredRate;
  const kept = left - (rule === 'detached' || id === 'nodes' ? UNDO_NODES_A_MESSAGE * messagesInStep : 0);
  const goesOn = leftByNewChat !== undefined || trend.isSteady;
  const isSuspected = rule !== 'total' && goesOn && kept > MIN_COUNT_A_STEP;
  return { ...series, rate: kept, allowedRate: MIN_COUNT_A_STEP, isSuspected, overflows: false };
}

/** Whether more cycles could still show growth levelling off, or crossing the threshold. */
export function isUndecided(log: LeakLog): boolean {
  const all = seriesOf(log).filter(({ measure: { rule } }) => rule !== 'total' && rule !== 'storage');
  const open = all.filter(({ measure, trend, rate, allowedRate }) =>
    unitOf(measure) === 'MB'
      ? trend.steps < MAX_CYCLES && rate * MAX_CYCLES > allowedRate * trend.steps
      : trend.steps < MAX_CYCLES_FOR_COUNTS && rate > allowedRate,
  );
  // Each member of a pool that is still filling brings its memory along.
  const mayBePool = open.some(({ measure }) => measure.rule === 'processes');
  const hasRunAway = ({ measure: { rule }, trend, isSuspected, overflows }: Series): boolean =>
    overflows ||
    (!mayBePool &&
      isSuspected &&
      (rule === 'heap' || rule === 'resident') &&
      trend.total > RUNAWAY_THRESHOLDS[rule] * log.plan.thresholdMB);
  return open.length > 0 && !all.some(hasRunAway);
}
