import type { BenchPlan } from '../events.ts';
import type { ScenarioTally } from '../scenario-tally.ts';
import { isLong } from '../verdict/interim-tests.ts';
import { blameable, judgeScenario } from '../verdict/judge-scenario.ts';

/** What slows many scenarios down is mostly the same in all of them. */
const MAX_WITHIN_BUDGET = 3;
/** A profiled play is slower than a sample, and the scripts are read once. */
const PROFILED_PLAY = { factor: 1.5, scriptsMs: 3_000 };
const WARM_UP_STEPS = 1;

/** The scenarios whose regression is to be traced to a function, worst first. */
export function blameTargets(scenarios: readonly ScenarioTally[], plan: BenchPlan): ScenarioTally[] {
  const targets = scenarios
    .filter(({ liveSides }) => liveSides.length === 2)
    .map((scenario) => ({
      scenario,
      margins: Math.max(
        ...blameable(judgeScenario(scenario, plan)).map(({ delta, margin }) => delta / margin),
      ),
    }))
    .filter(({ margins }) => margins > 0)
    .sort((one, other) => other.margins - one.margins);
  return targets.slice(0, plan.isPooled ? MAX_WITHIN_BUDGET : undefined).map(({ scenario }) => scenario);
}

export function playsForBlame(scenario: ScenarioTally): number {
  return isLong(scenario) ? 2 : 3;
}

export function expectedBlameMs(scenario: ScenarioTally): number {
  const steps = WARM_UP_STEPS + PROFILED_PLAY.factor * playsForBlame(scenario);
  return PROFILED_PLAY.scriptsMs + steps * (scenario.stepMs ?? 0);
}
