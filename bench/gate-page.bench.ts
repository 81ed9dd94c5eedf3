import type { Finding } from './benchmark.ts';
import { plantedAgainstClean } from './gate/builds.ts';
import { compareOften, countOf, endWithin, storyOf } from './gate/comparison.ts';

export default async function gatePage(): Promise<Finding[]> {
  const runs = await compareOften(plantedAgainstClean('clean'), 10);
  return [
    {
      target: 'the clean page passes against itself within 2 minutes, every time',
      measured: storyOf(runs),
      isMet: countOf(runs, 'pass') === runs.length && endWithin(runs, 120),
    },
  ];
}
