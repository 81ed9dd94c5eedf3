import { spawn } from 'node:child_process';
import { availableParallelism } from 'node:os';
import type { Finding } from './benchmark.ts';
import { plantedAgainstClean, remendAgainstFixed } from './gate/builds.ts';
import { compareOften, countOf, endWithin, storyOf, timeLeftIn } from './gate/comparison.ts';

/** It ends by itself if this process is killed. */
const BUSY_LOOP =
  'const parent = process.ppid; while (process.ppid === parent) for (let i = 0; i < 1e8; i++);';

export default async function gateBusy(): Promise<Finding[]> {
  const [clean, remend] = [plantedAgainstClean('clean'), remendAgainstFixed()];
  // Each in a session of its own, or Linux would give all of them one share of the machine.
  const loops = Array.from({ length: availableParallelism() }, () =>
    spawn(process.execPath, ['-e', BUSY_LOOP], { detached: true, stdio: 'ignore' }),
  );
  try {
    const slower = await compareOften({ ...remend, name: 'busy-remend' }, 1);
    const same = await compareOften({ ...clean, name: 'busy-clean' }, 5);
    const warns = same.every(({ results }) =>
      results.warnings.some((warning) => warning.includes('is busy')),
    );
    return [
      {
        target:
          'with every core kept busy, identical pages raise no alarm, get a warning and end within the budget',
        measured: storyOf(same),
        isMet: countOf(same, 'regression') + countOf(same, 'failed') === 0 && warns && endWithin(same),
      },
      {
        target: 'remend-quadratic is still caught and blamed',
        measured: storyOf(slower),
        isMet: slower.every(({ results }) => results.blame[0]?.package === 'remend') && endWithin(slower),
      },
      timeLeftIn([...same, ...slower]),
    ];
  } finally {
    for (const loop of loops) loop.kill();
  }
}
