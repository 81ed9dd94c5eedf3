import type { BenchPlan } from '../events.ts';
import type { ScenarioTally } from '../scenario-tally.ts';
import type { Cell } from './judge-cell.ts';
import { judgeScenario, openGates } from './judge-scenario.ts';

export function hasRegression(scenarios: readonly ScenarioTally[], plan: BenchPlan): boolean {
  return scenarios.some((each) => judgeScenario(each, plan).verdict === 'regression');
}

export function looksWorse({ delta, deltaInterval, margin }: Cell): boolean {
  return delta > margin && (deltaInterval?.[0] ?? 0) > 0;
}

/** The undecided gates that look worse, where a pool is to give them more pairs. */
export function worseGates(scenario: ScenarioTally, plan: BenchPlan): Cell[] {
  return plan.isPooled ? openGates(judgeScenario(scenario, plan)).filter(looksWorse) : [];
}

/** It looks like the first regression of its pool. */
export function isSuspect(scenario: ScenarioTally, plan: BenchPlan): boolean {
  return worseGates(scenario, plan).length > 0 && !hasRegression(scenario.pool, plan);
}
