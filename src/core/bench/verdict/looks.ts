import type { BenchPlan } from '../events.ts';
import type { ScenarioTally } from '../scenario-tally.ts';

const LOOKS = [1, 2, 3, 5, 8, 12, 16, 22, 30];
const ALONE = { first: 10, every: 5, ifLong: [4, 6] };
/** With fewer pairs than this, a run knows too little of its noise and its rare faults to pass. */
const MIN_PAIRS_IN_ALL = { short: 10, long: 4 };
/** A long sample averages much of the machine's noise away by itself, and is dear to repeat. */
const LONG_SAMPLE_MS = 6_000;
export const MANY_SCENARIOS = 5;

/** Whether its group passes on what its scenarios show together. Otherwise each must pass by itself. */
export function isJudgedOverall({ group }: ScenarioTally, { isPooled, isNamed }: BenchPlan): boolean {
  return isPooled === true && !isNamed && playedOf(group).length >= MANY_SCENARIOS;
}

export function playedOf(group: readonly ScenarioTally[]): ScenarioTally[] {
  return group.filter(({ skipReason }) => skipReason === undefined);
}

/** By the first sample alone, so that the looks never move once sampling is under way. */
export function isLong({ samples }: ScenarioTally): boolean {
  return (samples.test[0]?.wallMs ?? 0) > LONG_SAMPLE_MS;
}

/** The numbers of samples at which a scenario is judged. */
export function looksOf(scenario: ScenarioTally, plan: BenchPlan): number[] {
  if ('total' in scenario.goal) return [scenario.goal.total];
  const { cap } = scenario.goal;
  const looks: number[] = [];
  if (plan.isPooled) {
    const share =
      MIN_PAIRS_IN_ALL[isLong(scenario) ? 'long' : 'short'] / Math.max(1, playedOf(scenario.group).length);
    const mayHaveOne = isJudgedOverall(scenario, plan) && scenario.counting?.suspicion === undefined;
    const first = Math.max(mayHaveOne ? 1 : 2, Math.ceil(share));
    looks.push(first, ...LOOKS.filter((count) => count > first));
  } else {
    if (isLong(scenario)) looks.push(...ALONE.ifLong);
    for (let count = ALONE.first; count < cap; count += ALONE.every) looks.push(count);
  }
  return [...looks.filter((count) => count < cap), cap];
}

/** Every chance that a scenario has to raise an alarm. A budget adds two: one in time for the blame, and its end. */
export function lookCount(scenario: ScenarioTally, plan: BenchPlan): number {
  return looksOf(scenario, plan).length + scenario.earlierLooks + (plan.budgetMs === undefined ? 0 : 2);
}
