import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { packagePath } from '../../src/adapters/system/package-path.ts';
import type { BenchResults } from '../../src/core/bench/results/bench-results.ts';
import { repeats } from '../benchmark.ts';

/** Runs stay here, to be looked into. */
export const WORK_FOLDER = packagePath('.chatrig/gate');
export const BUDGET_SECONDS = 600;

export interface Builds {
  readonly name: string;
  readonly test: string;
  readonly baseline: string;
  readonly config?: string;
  readonly budget?: string;
}

export interface Comparison {
  readonly seconds: number;
  readonly results: BenchResults;
  readonly exitCode: number;
}

/** Compares the builds with default flags and all built-in scenarios, as a user would from the command line. */
export async function compareOften(builds: Builds, count: number): Promise<Comparison[]> {
  const all: Comparison[] = [];
  for (let run = 1; run <= repeats(count); run += 1) {
    const comparison = await compare(builds, join(WORK_FOLDER, `${builds.name}-${run}`));
    console.log(
      `          ${builds.name}: ${comparison.results.verdict} in ${comparison.seconds.toFixed(0)} s`,
    );
    all.push(comparison);
  }
  return all;
}

async function compare({ test, baseline, config, budget }: Builds, out: string): Promise<Comparison> {
  rmSync(out, { recursive: true, force: true });
  mkdirSync(WORK_FOLDER, { recursive: true });
  const flags = [
    '--build',
    test,
    '--baseline-build',
    baseline,
    '--out',
    out,
    ...(config ? ['--config', config] : []),
    ...(budget ? ['--budget', budget] : []),
  ];
  const startMs = performance.now();
  const command = spawn(process.execPath, [packagePath('dist/adapters/cli/main.js'), 'bench', ...flags], {
    cwd: WORK_FOLDER,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const lines: string[] = [];
  for (const input of [command.stdout, command.stderr])
    createInterface({ input }).on('line', (text) => lines.push(text));
  const [status] = await once(command, 'close');
  const seconds = (performance.now() - startMs) / 1000;
  const printed = lines.join('\n');
  if (status === 2) throw new Error(`chatrig bench refused to run:\n${printed}`);
  writeFileSync(join(out, 'terminal.txt'), printed);
  return { seconds, exitCode: status, results: JSON.parse(readFileSync(join(out, 'results.json'), 'utf8')) };
}

export function countOf(runs: readonly Comparison[], verdict: BenchResults['verdict']): number {
  return runs.filter(({ results }) => results.verdict === verdict).length;
}

export function endWithin(runs: readonly Comparison[], maxSeconds = BUDGET_SECONDS): boolean {
  return runs.every(({ seconds }) => seconds <= maxSeconds);
}

export function storyOf(runs: readonly Comparison[]): string {
  const verdicts = [...new Set(runs.map(({ results }) => results.verdict))];
  const seconds = runs.map((run) => Math.round(run.seconds));
  const times = [...new Set([Math.min(...seconds), Math.max(...seconds)])].join(' to ');
  return `${verdicts.map((verdict) => `${countOf(runs, verdict)} ${verdict}`).join(', ')} of ${runs.length}, in ${times} s`;
}
