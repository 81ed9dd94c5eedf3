import type { BenchPlan } from './events.ts';
import type { ScenarioTally } from './scenario-tally.ts';
import { wantsSampleIn } from './schedule.ts';
import { MIN_LAUNCHES } from './verdict/judge-cell.ts';
import { judgeScenario, openGates } from './verdict/judge-scenario.ts';
import { isSuspect, worseGates } from './verdict/suspects.ts';

/**
 * Of the scenarios that want a sample, the one to get the next. A run that may not reach its end first
 * settles what looks most like a regression, then goes wide, and then to where a slowdown is least ruled out.
 */
export function mostInNeed(wanting: readonly ScenarioTally[], plan: BenchPlan): ScenarioTally | undefined {
  const [first] = wanting;
  if (!first || (!plan.isPooled && plan.budgetMs === undefined)) return first;
  const suspects = wanting.filter((each) => isSuspect(each, plan));
  if (suspects.length > 0)
    return highest(suspects, (each) => -Math.min(...worseGates(each, plan).map(({ pValue }) => pValue ?? 1)));
  return highest(wanting, (scenario) => {
    const gates = plan.isPooled ? openGates(judgeScenario(scenario, plan)) : [];
    const reach = gates.map(({ delta, deltaInterval, margin }) => (deltaInterval?.[1] ?? delta) / margin);
    return Math.max(1, ...reach.filter(Number.isFinite)) / scenario.counted.length ** 2;
  });
}

/** The scenarios that can only go on in a new launch, and should not wait for `next`: suspects, or all once it has had its due. */
export function blockedBeside(
  next: ScenarioTally,
  pending: readonly ScenarioTally[],
  plan: BenchPlan,
  launch: number,
): ScenarioTally[] {
  if (!plan.isPooled || next.counted.length === 0 || isSuspect(next, plan)) return [];
  const blocked = pending.filter((each) => !wantsSampleIn(each, plan, launch));
  return next.launches.size < MIN_LAUNCHES ? blocked.filter((each) => isSuspect(each, plan)) : blocked;
}

function highest<Item>(items: readonly Item[], scoreOf: (item: Item) => number): Item | undefined {
  const scores = items.map(scoreOf);
  return items[scores.indexOf(Math.max(...scores))];
}
