import type { Metric } from '../metrics/catalogue.ts';
import { type Readings, valueIn } from '../metrics/readings.ts';
import { atSize, promptCountOf } from '../play/abridge.ts';
import { messagesBefore } from '../play/starting-chat.ts';
import type { Scenario } from '../scenario/scenario.ts';
import { sizeOf } from '../scenario/scenario-size.ts';
import { actionsOf } from '../scenario/user-actions.ts';
import type { BenchPlan, Side } from './events.ts';
import type { ScenarioTally } from './scenario-tally.ts';
import { gatesOf, thresholdOf } from './verdict/gates.ts';
import { marginOf } from './verdict/judge-cell.ts';
import { judgeScenario } from './verdict/judge-scenario.ts';

/** Less than this shows little that the abridged scenario does not. */
const MIN_SIZE = 4;
/** One play a side, taken at the same time, is rough. What is this many margins worse, twice, is worth timing. */
const SUSPECT_MARGINS = 1.25;
/** A cost that grows with the reply shows in many scenarios at once, and a few are enough to prove it. */
const MAX_SUSPECTS = 2;
/** To type and submit a message, and to let the app come to rest. */
const MESSAGE_MS = 100;
const REST_MS = 800;

export interface ScoutingTrip {
  readonly tally: ScenarioTally;
  /** Absent for the whole scenario. */
  readonly size: number | undefined;
  /** Between that and the abridged size, on a scale of doublings. */
  readonly halfwaySize: number;
  readonly expectedMs: number;
}

/**
 * The abridged scenarios that are yet to be played at length, quickest first. Each gets the largest
 * size that its share of the time has room for, and what it leaves goes to the next. Those that have
 * had no pair yet have their share kept for them.
 */
export function scoutingTrips(
  scenarios: ReadonlyMap<ScenarioTally, Scenario>,
  plan: BenchPlan,
  withinMs: number,
): ScoutingTrip[] {
  const suspects = [...scenarios.keys()].filter(
    (tally) => tally.scouting?.suspicion !== undefined && judgeScenario(tally, plan).verdict !== 'pass',
  );
  if (suspects.length >= MAX_SUSPECTS) return [];
  const due = [...scenarios]
    .filter(([tally, scenario]) => isDue(tally, plan) && isCut(scenario, tally.size))
    .map(([tally, scenario]) => tripsFor(tally, scenario))
    .sort((one, other) => (one.at(-1)?.expectedMs ?? 0) - (other.at(-1)?.expectedMs ?? 0));
  let leftMs = withinMs;
  return due.flatMap((trips, index) => {
    const trip = trips.findLast(({ expectedMs }) => expectedMs <= leftMs / (due.length - index));
    leftMs -= trip?.expectedMs ?? 0;
    return trip ?? [];
  });
}

/** One that is only hurried has lost nothing. */
function isCut(scenario: Scenario, size: number | undefined): boolean {
  const abridged = atSize(scenario, size);
  return abridged.chat !== scenario.chat || actionsOf(scenario).length === 0;
}

/** What already looks worse when it is abridged needs no more length. */
function isDue(tally: ScenarioTally, plan: BenchPlan): boolean {
  if (tally.size === undefined || tally.scouting || tally.skipReason !== undefined) return false;
  if (tally.pairs.length === 0) return tally.failures.length === 0;
  if (judgeScenario(tally, plan).verdict === 'regression') return false;
  const looksAlike = ({ baseline, test }: ScenarioTally['pairs'][number]): boolean =>
    worseIn({ baseline: baseline.readings, test: test.readings }, tally, plan).length === 0;
  return tally.pairs.some(looksAlike) || judgeScenario(tally, plan).verdict === 'pass';
}

/** One for each size, up to the whole. The abridged play shows how far the app falls behind the script. */
function tripsFor(tally: ScenarioTally, scenario: Scenario): ScoutingTrip[] {
  const { readings = {} } = tally.samples.baseline.at(-1) ?? {};
  const abridged = atSize(scenario, tally.size);
  const startsMs = valueIn(readings, 'timeToFirstText') ?? 0;
  const streamingMs = (valueIn(readings, 'timeToRenderComplete') ?? 0) - startsMs;
  const pace = Math.max(1, streamingMs / Math.max(MESSAGE_MS, sizeOf(abridged).durationMs));
  const messageMs = MESSAGE_MS + startsMs / (promptCountOf(abridged) - (abridged.unmeasuredMessages ?? 0));
  const trips: ScoutingTrip[] = [];
  for (let size = MIN_SIZE; ; size *= 2) {
    const played = atSize(scenario, size);
    const messages = messagesBefore(played) + promptCountOf(played);
    const expectedMs = REST_MS + pace * sizeOf(played).durationMs + messages * messageMs;
    const trip = { tally, size, halfwaySize: Math.round(Math.sqrt(size)), expectedMs };
    if (played === scenario) return [...trips, { ...trip, size: undefined }];
    trips.push(trip);
  }
}

/** The gates in which one play of the test build is clearly worse than one of the baseline. */
export function worseIn(readings: Record<Side, Readings>, tally: ScenarioTally, plan: BenchPlan): Metric[] {
  return gatesOf(tally, plan).filter((metric) => {
    const [before, after] = [valueIn(readings.baseline, metric.id), valueIn(readings.test, metric.id)];
    if (before === undefined || metric.isPerLaunch) return false;
    if (after === undefined) return metric.role === undefined;
    // What scatters by chance has no history here to raise its floor by.
    const scatter = metric.scatter === 'near-a-limit' ? 2 * Math.sqrt(before + 1) : 2 * metric.floor;
    const margin = marginOf(before, thresholdOf(metric, plan.rule), metric.scatter ? scatter : metric.floor);
    return after - before > (metric.isStrict ? 1 : SUSPECT_MARGINS) * margin;
  });
}
