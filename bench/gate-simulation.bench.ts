import { percentile } from '../src/core/stats/descriptive.ts';
import { type Finding, repeats } from './benchmark.ts';
import {
  coverageIn,
  inOneScenario,
  isAlarm,
  LAUNCH_EFFECTS,
  missableIn,
  type SimulatedCase,
  type SimulatedRun,
  simulateMany,
} from './gate/simulation.ts';

/** The tests use the seeds from 1, so a rule that only suits those shows here. */
const FIRST_SEED = 1_001;

export default async function gateSimulation(): Promise<Finding[]> {
  const count = repeats(200);
  const findings: Finding[] = [];
  let missable = 0;
  for (const scenarios of [undefined, ['text-only']]) {
    for (const launchEffect of Object.keys(LAUNCH_EFFECTS) as (keyof typeof LAUNCH_EFFECTS)[]) {
      const runs = await simulateMany({ scenarios, launchEffect }, count, FIRST_SEED);
      missable ||= missableIn(runs);
      findings.push({
        target: `on identical builds, ${scenarios ?? 'all scenarios'} and a launch effect of ${launchEffect}, at most 1% of runs raise an alarm`,
        measured: `${tallyOf(runs)}; ${(100 * coverageIn(runs)).toFixed(0)}% of intervals hold the truth`,
        isMet: runs.filter(isAlarm).length <= count / 100,
      });
    }
  }
  const slower: [string, SimulatedCase, number][] = [
    ['25% more CPU time in all scenarios', { slowdown: () => 1.25 }, 5],
    ['25% more in a named scenario', { scenarios: ['text-only'], slowdown: () => 1.25 }, 5],
    ['50% more in one scenario of all', { slowdown: inOneScenario(1.5) }, 20],
    [
      `the ${(100 * missable).toFixed(0)}% in one that runs say could be missed`,
      { slowdown: inOneScenario(1 + missable) },
      10,
    ],
  ];
  for (const [name, simulated, maxPercent] of slower) {
    const runs = await simulateMany(simulated, count / 2, FIRST_SEED);
    findings.push({
      target: `${name} passes in at most ${maxPercent}% of runs`,
      measured: tallyOf(runs),
      isMet: runs.filter(({ verdict }) => verdict === 'pass').length <= (maxPercent / 100) * runs.length,
    });
  }
  return findings;
}

function tallyOf(runs: readonly SimulatedRun[]): string {
  const endings = runs.map((run) => (isAlarm(run) ? 'alarms' : run.verdict));
  const counts = ['pass', 'inconclusive', 'alarms'].map(
    (ending) => `${endings.filter((each) => each === ending).length} ${ending}`,
  );
  return `${counts.join(', ')}, in a median of ${percentile(
    runs.map(({ seconds }) => seconds),
    0.5,
  ).toFixed(0)} s`;
}
