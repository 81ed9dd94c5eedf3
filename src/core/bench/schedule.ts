import { metricById } from '../metrics/catalogue.ts';
import { seededRandom } from '../random.ts';
import { sum } from '../stats/descriptive.ts';
import type { BenchPlan, Side } from './events.ts';
import type { ScenarioTally } from './scenario-tally.ts';
import { interimTestsOf, isLong } from './verdict/interim-tests.ts';
import { MIN_LAUNCHES } from './verdict/judge-cell.ts';
import { blameable, isOfWork, judgeScenario, openGates } from './verdict/judge-scenario.ts';
import { isOverALimit } from './verdict/limits.ts';
import { hasRegression, looksWorse, worseGates } from './verdict/suspects.ts';

/**
 * How many samples a side each of the first launches takes. Pairs need two launches. Unpaired
 * samples are judged by their launches' means, so their power comes from the number of launches.
 */
export const FIRST_LAUNCHES = {
  paired: { count: 1, maxEach: 5 },
  unpaired: { count: 8, maxEach: 2 },
};
/** A launch costs as much as several samples, and after the first ones a new one adds little. */
const MAX_PER_LATER_LAUNCH = { paired: 20, unpaired: 10 };
/** A slowdown that no other launch shows gets only this many pairs in its own. Then a new launch tells more. */
const MAX_WHILE_UNREPEATED = 4;
const SPREAD_OVER_LAUNCHES = { paired: MIN_LAUNCHES, unpaired: 3 };
/** While the time to load is in doubt, each launch takes one sample, up to this many launches. */
const MAX_SHORT_LAUNCHES = 12;
/** A pool with fewer pairs than this knows too little of its noise and its rare faults to pass. */
const MIN_PAIRS_IN_POOL = { short: 10, long: 4 };
/** One regression decides the run, so the rest of its pool stops here. */
const PAIRS_BESIDE_REGRESSION = MIN_LAUNCHES;
/** So that one slow sample breaks no limit. */
const SAMPLES_OVER_A_LIMIT = 5;

/** True once a side has failed so often in a row that another launch is not worth its time. */
export function isAbandoned(scenario: ScenarioTally): boolean {
  return scenario.liveSides.some(
    (side) => scenario.failureStreak[side] >= (scenario.samples[side].length === 0 ? 2 : 3),
  );
}

/** The count at which the scenario is next judged; absent when it needs no more samples. */
export function nextInterimTest(scenario: ScenarioTally, plan: BenchPlan): number | undefined {
  if (scenario.skipReason !== undefined || isAbandoned(scenario)) return undefined;
  const count = scenario.counted.length;
  if (plan.isPooled && 'cap' in scenario.goal) return nextInPool(scenario, plan, scenario.goal.cap);
  const interimTests = interimTestsOf(scenario);
  const next = interimTests.find((interimTest) => interimTest > count);
  if (next === undefined || !interimTests.includes(count)) return next;
  return judgeScenario(scenario, plan).verdict === 'inconclusive' ? next : undefined;
}

function nextInPool(scenario: ScenarioTally, plan: BenchPlan, cap: number): number | undefined {
  const count = scenario.counted.length;
  if (count >= cap) return undefined;
  if (count < minPairsOf(scenario)) return minPairsOf(scenario);
  if (count < SAMPLES_OVER_A_LIMIT && isOverALimit(scenario, plan.rule)) return count + 1;
  const judgement = judgeScenario(scenario, plan);
  const { verdict } = judgement;
  if (verdict === 'regression') {
    // Steady counts decide first, but only a slowdown that is shown too gets traced to its function.
    const hidesSlowdown = openGates(judgement).some((gate) => looksWorse(gate) && isOfWork(gate));
    const isBlamed = scenario.pool.some((each) => blameable(judgeScenario(each, plan)).length > 0);
    return hidesSlowdown && !isBlamed && count < MIN_PAIRS_IN_POOL.short ? count + 1 : undefined;
  }
  const isDecided = count >= PAIRS_BESIDE_REGRESSION && hasRegression(scenario.pool, plan);
  return verdict === 'inconclusive' && !isDecided ? count + 1 : undefined;
}

export function minPairsOf(scenario: ScenarioTally, isCleared = scenario.isCleared): number {
  const members = sum(scenario.pool.map(({ skipReason }) => Number(skipReason === undefined)));
  return Math.max(
    isCleared ? 1 : MIN_LAUNCHES,
    Math.ceil(MIN_PAIRS_IN_POOL[isLong(scenario) ? 'long' : 'short'] / members),
  );
}

/** The most samples a side that the scenario takes in this launch, counting those it has taken in it. */
export function quotaFor(scenario: ScenarioTally, plan: BenchPlan, launch: number): number {
  const earlier = scenario.counted.filter((sample) => sample.launch !== launch);
  const interimTest =
    plan.isPooled && 'cap' in scenario.goal
      ? minPairsOf(scenario)
      : (interimTestsOf(scenario).find((count) => count > earlier.length) ?? earlier.length);
  const left = interimTest - earlier.length;
  if (plan.cold) return Math.min(1, left);
  const launchesSoFar = new Set(earlier.map((sample) => sample.launch)).size;
  if (launchesSoFar > 0 && launchesSoFar < MAX_SHORT_LAUNCHES && wantsLaunches(scenario, plan)) return 1;
  const kind = scenario.paired ? 'paired' : 'unpaired';
  const { count, maxEach } = FIRST_LAUNCHES[kind];
  if (launchesSoFar >= count)
    return isUnrepeated(scenario, plan, launch) ? MAX_WHILE_UNREPEATED : MAX_PER_LATER_LAUNCH[kind];
  return Math.ceil(left / Math.max(1, Math.ceil(left / maxEach), SPREAD_OVER_LAUNCHES[kind] - launchesSoFar));
}

/** Whether a metric that has one value a launch is undecided, so that launches are wanted and not samples. */
function wantsLaunches(scenario: ScenarioTally, plan: BenchPlan): boolean {
  return openGates(judgeScenario(scenario, plan)).some(({ metric }) => metricById(metric).isPerLaunch);
}

function isUnrepeated(scenario: ScenarioTally, plan: BenchPlan, launch: number): boolean {
  return worseGates(scenario, plan).some(({ restsOnLaunch }) => restsOnLaunch === launch);
}

export function wantsSampleIn(scenario: ScenarioTally, plan: BenchPlan, launch: number): boolean {
  const taken = scenario.counted.filter((sample) => sample.launch === launch).length;
  return nextInterimTest(scenario, plan) !== undefined && taken < quotaFor(scenario, plan, launch);
}

/** The sides of the scenario's next step. Of every two pairs, each side goes first in one, by a coin. */
export function sidesToSample(scenario: ScenarioTally, plan: BenchPlan): readonly Side[] {
  const count = scenario.counted.length;
  const due = scenario.liveSides.filter((side) => scenario.paired || scenario.samples[side].length <= count);
  const position = plan.scenarios.findIndex(({ id }) => id === scenario.id);
  const coin = seededRandom(plan.seed + position * 7919 + Math.floor(count / 2))() < 0.5;
  return coin === (count % 2 === 0) ? due : due.toReversed();
}
