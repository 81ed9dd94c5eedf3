import { PINNED_CODE_SERVER } from '../src/adapters/install/code-server.ts';
import type { Finding } from './benchmark.ts';
import { compareOften, countOf, endWithin, storyOf, timeLeftIn } from './gate/comparison.ts';

export default async function gateVsCodeIdentical(): Promise<Finding[]> {
  const runs = await compareOften(
    { name: 'vscode', test: PINNED_CODE_SERVER, baseline: PINNED_CODE_SERVER },
    5,
  );
  return [
    {
      target: 'VS Code against itself ends within the budget, with no alarm',
      measured: storyOf(runs),
      isMet: countOf(runs, 'regression') + countOf(runs, 'failed') === 0 && endWithin(runs),
    },
    {
      target: 'it passes in 4 runs of 5',
      measured: `${countOf(runs, 'pass')} of ${runs.length}`,
      isMet: countOf(runs, 'pass') >= 0.8 * runs.length,
    },
    timeLeftIn(runs),
  ];
}
