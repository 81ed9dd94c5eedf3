import type { LeakLog } from './leak-log.ts';
import { type Measure, measuresOf } from './measures.ts';
import { type Trend, trendOf } from './trend.ts';

/** Slower growth than one in four steps cannot be told from a few lazy initialisations. */
export const MIN_COUNT_A_STEP = 0.25;

/** A text field keeps this many nodes in its undo history for each message that is typed into it. */
const UNDO_NODES_A_MESSAGE = 2;

export const MIN_CYCLES = 5;
export const MAX_CYCLES = 30;
/** Pools of nodes and listeners are small, so their counts level off sooner than a cache's size. */
const MAX_CYCLES_FOR_COUNTS = 15;
/** No cache is meant to hold this many times the threshold, and the page may not survive more. */
const RUNAWAY_THRESHOLDS = 20;

/** A measure, and what the measured cycles or messages say of it. */
export interface Series {
  readonly measure: Measure;
  readonly values: readonly number[];
  readonly trend: Trend;
  /** Of the growth in one conversation, what a new chat did not free. */
  readonly leftByNewChat: number | undefined;
  /** The growth a step that is held against the build: what lasts, less what typing explains. */
  readonly rate: number;
  /** Above this rate, it is a leak. */
  readonly allowedRate: number;
  /** It looks like a leak, which further cycles and the snapshots have yet to confirm. */
  readonly isSuspected: boolean;
}

/** Empty until there are two samples. */
export function seriesOf(log: LeakLog): Series[] {
  const samples = log.samples('measured');
  const [baseline, second] = samples;
  if (!baseline || !second) return [];
  const [cleared] = log.samples('new-chat');
  const { mode, thresholdMB } = log.plan;
  const undoNodes = UNDO_NODES_A_MESSAGE * (log.all('warmed-up')[0]?.messagesInStep ?? 0);
  const isAlwaysRead = (measure: Measure): boolean =>
    samples.every(({ census }) => !Number.isNaN(measure.read(census)));
  return measuresOf(baseline.census)
    .filter(isAlwaysRead)
    .map((measure) => {
      const values = samples.map(({ census }) => measure.read(census));
      const trend = trendOf(values);
      const leftByNewChat = cleared && measure.read(cleared.census) - measure.read(baseline.census);
      const series = { measure, values, trend, leftByNewChat };
      const rate = Math.min(trend.recentSlope, trend.total / trend.steps);
      if (measure.rule === 'heap') {
        const allowedRate = mode.unit === 'cycle' ? thresholdMB / trend.steps : thresholdMB;
        return { ...series, rate, allowedRate, isSuspected: rate > allowedRate };
      }
      // A message on screen may have listeners and nodes of its own, so only what outlives it counts.
      const left = leftByNewChat === undefined ? rate : leftByNewChat / trend.steps;
      const kept = left - (measure.rule === 'detached' || measure.id === 'nodes' ? undoNodes : 0);
      const goesOn = leftByNewChat !== undefined || trend.isSteady;
      const isSuspected = measure.rule !== 'total' && goesOn && kept > MIN_COUNT_A_STEP;
      return { ...series, rate: kept, allowedRate: MIN_COUNT_A_STEP, isSuspected };
    });
}

/** Whether more cycles could still show growth levelling off, or crossing the threshold. */
export function isUndecided(log: LeakLog): boolean {
  const all = seriesOf(log);
  const { thresholdMB } = log.plan;
  const hasRunAway = ({ measure, trend, isSuspected }: Series): boolean =>
    measure.rule === 'heap' && isSuspected && trend.total > RUNAWAY_THRESHOLDS * thresholdMB;
  if (all.some(hasRunAway)) return false;
  return all.some(({ measure, trend, rate }) =>
    measure.rule === 'heap'
      ? trend.steps < MAX_CYCLES && rate * MAX_CYCLES > thresholdMB
      : measure.rule !== 'total' && trend.steps < MAX_CYCLES_FOR_COUNTS && rate > MIN_COUNT_A_STEP,
  );
}
