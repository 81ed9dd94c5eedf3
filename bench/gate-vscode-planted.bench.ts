import { mean } from '../src/core/stats/descriptive.ts';
import type { Finding } from './benchmark.ts';
import { plantedVsCode } from './gate/builds.ts';
import { type Comparison, compareOften, countOf, endWithin, storyOf } from './gate/comparison.ts';
import type { Plant } from './gate/vscode-plant.ts';

/** Callbacks are only a part of the main thread's time, so their shares are larger than what they add to it. */
const SLOWER: readonly { name: string; target: string; plant: Plant }[] = [
  { name: 'slower-in-all', target: '25% more main-thread CPU in all scenarios', plant: { share: 0.5 } },
  { name: 'slower-in-one', target: '50% more in one', plant: { share: 0.7, scenario: 'long-prose' } },
];

export default async function gateVsCodePlanted(): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const { name, target, plant } of SLOWER) {
    const runs = await compareOften(await plantedVsCode(name, plant), 5);
    findings.push({
      target: `on VS Code, ${target} is caught and blamed in 4 runs of 5`,
      measured: `${storyOf(runs)}; ${addedIn(runs, plant.scenario)}`,
      isMet:
        runs.filter(({ results }) => results.blame.some((each) => each.function === 'plantedWork')).length >=
          0.8 * runs.length && endWithin(runs),
    });
  }
  const runs = await compareOften(await plantedVsCode('cheap-calls', { cheapCalls: 2_000 }), 1);
  const measured = `${storyOf(runs)}; ${addedIn(runs)}`;
  return [
    ...findings,
    { target: 'many cheap calls pass', measured, isMet: countOf(runs, 'pass') === runs.length },
  ];
}

function addedIn(runs: readonly Comparison[], scenario?: string): string {
  const changes = runs
    .flatMap(({ results }) => results.comparison)
    .filter((row) => row.metric === 'mainThreadCpuMs' && row.scenario === (scenario ?? row.scenario))
    .map(({ change }) => Math.log1p(change ?? 0));
  return `the plant added ${(100 * Math.expm1(mean(changes))).toFixed(0)}%`;
}
