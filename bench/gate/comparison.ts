import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { packagePath } from '../../src/adapters/system/package-path.ts';
import type { BenchResults } from '../../src/core/bench/results/bench-results.ts';
import { type Finding, repeats } from '../benchmark.ts';

/** Runs stay here, to be looked into. */
export const WORK_FOLDER = packagePath('.chatrig/gate');
export const BUDGET_SECONDS = 600;

export interface Builds {
  readonly name: string;
  readonly test: string;
  readonly baseline: string;
  readonly config?: string;
}

export interface Comparison {
  readonly seconds: number;
  readonly results: BenchResults;
  /** Each time left that was printed after the first fifth of the run, over the truth. Those of the last tenth are too short to count. */
  readonly forecasts: readonly number[];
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

async function compare({ test, baseline, config }: Builds, out: string): Promise<Comparison> {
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
  ];
  const startMs = performance.now();
  const elapsed = (): number => (performance.now() - startMs) / 1000;
  const command = spawn(process.execPath, [packagePath('dist/adapters/cli/main.js'), 'bench', ...flags], {
    cwd: WORK_FOLDER,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const lines: { at: number; text: string }[] = [];
  for (const input of [command.stdout, command.stderr])
    createInterface({ input }).on('line', (text) => lines.push({ at: elapsed(), text }));
  const [status] = await once(command, 'close');
  const seconds = elapsed();
  const printed = lines.map(({ text }) => text).join('\n');
  if (status === 2) throw new Error(`chatrig bench refused to run:\n${printed}`);
  writeFileSync(join(out, 'terminal.txt'), printed);
  const forecasts = lines.flatMap(({ at, text }) => {
    const [left, minutes = 0, rest = 0] = /\(about (?:(\d+) min)? ?(?:(\d+) s)? left\)/.exec(text) ?? [];
    const counts = left && at >= seconds / 5 && at <= 0.9 * seconds;
    return counts ? (60 * Number(minutes) + Number(rest)) / (seconds - at) : [];
  });
  return { seconds, forecasts, results: JSON.parse(readFileSync(join(out, 'results.json'), 'utf8')) };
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

export function timeLeftIn(runs: readonly Comparison[]): Finding {
  const all = runs.flatMap(({ forecasts }) => forecasts);
  const close = all.filter((ratio) => Math.abs(ratio - 1) <= 1 / 3);
  return {
    target: 'after the first fifth of those runs, the time left is within a third of the truth',
    measured: `${close.length} of ${all.length} lines, from ${Math.min(...all).toFixed(2)} to ${Math.max(...all).toFixed(2)} times it`,
    isMet: close.length === all.length,
  };
}
