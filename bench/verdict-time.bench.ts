import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PINNED_CODE_SERVER } from '../src/adapters/install/code-server.ts';
import { packagePath } from '../src/adapters/system/package-path.ts';
import type { BenchResults } from '../src/core/bench/results/bench-results.ts';
import type { Finding } from './benchmark.ts';

export default async function verdictTime(): Promise<Finding[]> {
  const paired = timedComparison([]);
  const cold = timedComparison(['--cold', '--runs', '20']);
  return [
    {
      target: 'the default verdict on text-only takes at most a fifth of the time of --cold --runs 20',
      measured: `${(paired.seconds / cold.seconds).toFixed(2)} of it (${paired.story}, against ${cold.story})`,
      isMet: paired.seconds <= cold.seconds / 5,
    },
  ];
}

/** Compares VS Code with itself, as a user would from the command line. */
function timedComparison(flags: readonly string[]): { seconds: number; story: string } {
  const out = mkdtempSync(join(tmpdir(), 'chatrig-bench-'));
  try {
    const builds = ['--build', PINNED_CODE_SERVER, '--baseline-build', PINNED_CODE_SERVER];
    const args = [
      packagePath('dist/adapters/cli/main.js'),
      'bench',
      ...builds,
      '-s',
      'text-only',
      '--out',
      out,
      ...flags,
    ];
    const startMs = performance.now();
    const { status, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' });
    const seconds = (performance.now() - startMs) / 1000;
    if (status !== 0) throw new Error(`chatrig bench ended with ${status}:\n${stderr}`);
    const { verdict, runsPerScenario }: BenchResults = JSON.parse(
      readFileSync(join(out, 'results.json'), 'utf8'),
    );
    return { seconds, story: `${seconds.toFixed(0)} s to "${verdict}" in ${runsPerScenario} pairs` };
  } finally {
    rmSync(out, { recursive: true, force: true });
  }
}
