import type { ScenarioTally } from '../scenario-tally.ts';

const FIRST_LOOK = 10;
const LOOK_EVERY = 5;
/** A long sample averages much of the machine's noise away by itself, and is dear to repeat. */
const EARLY_LOOKS = [4, 6];
const LONG_SAMPLE_MS = 6_000;

/** The counts of samples at which a scenario's verdict is taken. */
export function looksOf(scenario: ScenarioTally): number[] {
  if ('total' in scenario.goal) return [scenario.goal.total];
  const { cap } = scenario.goal;
  const looks = isLong(scenario) ? [...EARLY_LOOKS] : [];
  for (let count = FIRST_LOOK; count < cap; count += LOOK_EVERY) looks.push(count);
  return [...looks.filter((count) => count < cap), cap];
}

/** Judged by the first sample alone, so that the looks never move once sampling is under way. */
export function isLong(scenario: ScenarioTally): boolean {
  return (scenario.samples.test[0]?.wallMs ?? 0) > LONG_SAMPLE_MS;
}

/** Every chance that the scenario has had, or will have, to raise an alarm. */
export function lookCount(scenario: ScenarioTally): number {
  return looksOf(scenario).length + scenario.extensions;
}
