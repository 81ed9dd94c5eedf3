import type { ScenarioTally } from '../scenario-tally.ts';

const FIRST_TEST = 10;
const TEST_EVERY = 5;
/** A long sample averages much of the machine's noise away by itself, and is dear to repeat. */
const EARLY_TESTS = [4, 6];
const LONG_SAMPLE_MS = 6_000;

/** The counts of samples at which a scenario's verdict is taken. */
export function interimTestsOf(scenario: ScenarioTally): number[] {
  if ('total' in scenario.goal) return [scenario.goal.total];
  const { cap } = scenario.goal;
  const interimTests = isLong(scenario) ? [...EARLY_TESTS] : [];
  for (let count = FIRST_TEST; count < cap; count += TEST_EVERY) interimTests.push(count);
  return [...interimTests.filter((count) => count < cap), cap];
}

/** Judged by the first sample alone, so that they never move once sampling is under way. */
export function isLong(scenario: ScenarioTally): boolean {
  return (scenario.samples.test[0]?.wallMs ?? 0) > LONG_SAMPLE_MS;
}

/** Every chance that the scenario has had, or will have, to raise an alarm. */
export function interimTestCount(scenario: ScenarioTally): number {
  return interimTestsOf(scenario).length + scenario.extensions;
}
