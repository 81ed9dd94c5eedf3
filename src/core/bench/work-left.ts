import { mean, sum } from '../stats/descriptive.ts';
import type { RunTally } from './run-tally.ts';
import type { ScenarioTally } from './scenario-tally.ts';
import { nextInterimTest, quotaFor } from './schedule.ts';

export interface WorkLeft {
  readonly samplesDone: number;
  /** Up to each scenario's next interim test. A verdict that stays open adds more. */
  readonly samplesLeft: number;
  readonly ms: number;
}

/** `guessesMs` gives a sample's expected time by scenario; the samples taken so far correct it. */
export function workLeft(run: RunTally, guessesMs: ReadonlyMap<string, number>, launchMs: number): WorkLeft {
  const scenarios = [...run.scenarios.values()].filter(({ id }) => guessesMs.has(id));
  const wallsOf = ({ samples }: ScenarioTally): number[] =>
    [...samples.baseline, ...samples.test].flatMap(({ wallMs }) => wallMs ?? []);
  const guessOf = ({ id }: ScenarioTally): number => guessesMs.get(id) ?? 0;
  const tried = scenarios.filter((scenario) => wallsOf(scenario).length > 0);
  const correction =
    tried.length > 0 ? sum(tried.map((each) => mean(wallsOf(each)))) / sum(tried.map(guessOf)) : 1;

  const open = scenarios.flatMap((scenario) => {
    const interimTest = nextInterimTest(scenario, run.plan);
    if (interimTest === undefined) return [];
    const walls = wallsOf(scenario);
    const samples = sum(
      scenario.liveSides.map((side) => Math.max(0, interimTest - scenario.samples[side].length)),
    );
    const quota = Math.max(1, quotaFor(scenario, run.plan, run.nextLaunch - 1));
    const inThisLaunch = scenario.counted.filter(({ launch }) => launch === run.nextLaunch - 1).length;
    const launches = Math.ceil(
      Math.max(0, interimTest - scenario.counted.length - quota + inThisLaunch) / quota,
    );
    return [
      { samples, launches, ms: samples * (walls.length > 0 ? mean(walls) : guessOf(scenario) * correction) },
    ];
  });
  const samplesLeft = sum(open.map(({ samples }) => samples));
  const launches = run.plan.cold ? samplesLeft : Math.max(0, ...open.map((each) => each.launches));
  return {
    samplesDone: sum(scenarios.map((scenario) => wallsOf(scenario).length)),
    samplesLeft,
    ms: sum(open.map(({ ms }) => ms)) + launches * launchMs,
  };
}
