import { PINNED_CODE_SERVER } from '../src/adapters/install/code-server.ts';
import { percentile } from '../src/core/stats/descriptive.ts';
import type { Finding } from './benchmark.ts';
import { compareOften, countOf, storyOf } from './gate/comparison.ts';

export default async function gateVsCodeIdentical(): Promise<Finding[]> {
  const runs = await compareOften(
    { name: 'vscode', test: PINNED_CODE_SERVER, baseline: PINNED_CODE_SERVER },
    5,
  );
  const medianSeconds = percentile(
    runs.map(({ seconds }) => seconds),
    0.5,
  );
  return [
    {
      target: 'VS Code against itself passes every time, in a median of at most 7 minutes',
      measured: `${storyOf(runs)}, with a median of ${medianSeconds.toFixed(0)} s`,
      isMet: countOf(runs, 'pass') === runs.length && medianSeconds <= 420,
    },
  ];
}
