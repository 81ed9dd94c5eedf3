import { seededRandom } from '../random.ts';
import type { BenchPlan, Side } from './events.ts';
import type { ScenarioTally } from './scenario-tally.ts';
import { interimTestsOf } from './verdict/interim-tests.ts';
import { judgeScenario, wantsLaunches } from './verdict/judge-scenario.ts';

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
const MIN_LAUNCHES = { paired: 2, unpaired: 3 };
/** While the time to load is in doubt, each launch takes one sample, up to this many launches. */
const MAX_SHORT_LAUNCHES = 12;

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
  const interimTests = interimTestsOf(scenario);
  const next = interimTests.find((interimTest) => interimTest > count);
  if (next === undefined || !interimTests.includes(count)) return next;
  return judgeScenario(scenario, plan, 'gated').verdict === 'inconclusive' ? next : undefined;
}

/** The most samples a side that the scenario takes in this launch, counting those it has taken in it. */
export function quotaFor(scenario: ScenarioTally, plan: BenchPlan, launch: number): number {
  const earlier = scenario.counted.filter((sample) => sample.launch !== launch);
  const interimTest = interimTestsOf(scenario).find((count) => count > earlier.length) ?? earlier.length;
  const left = interimTest - earlier.length;
  if (plan.cold) return Math.min(1, left);
  const launchesSoFar = new Set(earlier.map((sample) => sample.launch)).size;
  if (launchesSoFar > 0 && launchesSoFar < MAX_SHORT_LAUNCHES && wantsLaunches(scenario, plan)) return 1;
  const kind = scenario.paired ? 'paired' : 'unpaired';
  const { count, maxEach } = FIRST_LAUNCHES[kind];
  if (launchesSoFar >= count) return MAX_PER_LATER_LAUNCH[kind];
  return Math.ceil(left / Math.max(1, Math.ceil(left / maxEach), MIN_LAUNCHES[kind] - launchesSoFar));
}

export function wantsSampleIn(scenario: ScenarioTally, plan: BenchPlan, launch: number): boolean {
  const taken = scenario.counted.filter((sample) => sample.launch === launch).length;
  return taken < quotaFor(scenario, plan, launch) && nextInterimTest(scenario, plan) !== undefined;
}

/** The sides of the scenario's next step. Of every two pairs, each side goes first in one, by a coin. */
export function sidesToSample(scenario: ScenarioTally, plan: BenchPlan): readonly Side[] {
  const count = scenario.counted.length;
  const due = scenario.liveSides.filter((side) => scenario.paired || scenario.samples[side].length <= count);
  const position = plan.scenarios.findIndex(({ id }) => id === scenario.id);
  const coin = seededRandom(plan.seed + position * 7919 + Math.floor(count / 2))() < 0.5;
  return coin === (count % 2 === 0) ? due : due.toReversed();
}
