import { spawn } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { PINNED_CODE_SERVER } from '../src/adapters/install/code-server.ts';
import type { Finding } from './benchmark.ts';
import { plantedAgainstClean } from './gate/builds.ts';
import { compareOften, endWithin, storyOf } from './gate/comparison.ts';

/** It ends by itself if this process is killed. */
const BUSY_LOOP =
  'const parent = process.ppid; while (process.ppid === parent) for (let i = 0; i < 1e8; i++);';

export default async function gateBusy(): Promise<Finding[]> {
  const vsCode = { name: 'vscode', test: PINNED_CODE_SERVER, baseline: PINNED_CODE_SERVER };
  // Each in a session of its own, or Linux would give all of them one share of the machine.
  const loops = Array.from({ length: availableParallelism() }, () =>
    spawn(process.execPath, ['-e', BUSY_LOOP], { detached: true, stdio: 'ignore' }),
  );
  try {
    const findings: Finding[] = [];
    for (const builds of [plantedAgainstClean('clean'), vsCode]) {
      const runs = await compareOften({ ...builds, name: `busy-${builds.name}` }, 3);
      const warns = runs.every(({ results }) =>
        results.warnings.some((warning) => warning.includes('is busy')),
      );
      findings.push({
        target: `with every core kept busy, ${builds.name} against itself exits 0 with a warning, within the budget`,
        measured: storyOf(runs),
        isMet: runs.every(({ exitCode }) => exitCode === 0) && warns && endWithin(runs),
      });
    }
    return findings;
  } finally {
    for (const loop of loops) loop.kill();
  }
}
