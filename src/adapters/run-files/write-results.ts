import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { BenchResults } from '../../core/bench/results/bench-results.ts';
import type { E2eResults } from '../../core/e2e/outcome.ts';
import type { LeakResults } from '../../core/leak/leak-results.ts';
import { fileNameOf } from '../../core/play/failure.ts';
import { benchReport } from '../reports/bench-report.ts';
import { renderHtml } from '../reports/html/page.ts';
import { junitXml } from '../reports/junit.ts';
import { leakReport } from '../reports/leak-report.ts';
import { JUNIT_FILE } from './run-folder.ts';
import { writeJson, writeWhole } from './write-file.ts';

/** `baselinePath` is the file that the baseline was read from. It may hold more than this run took, so it stays. */
export async function writeBenchResults(
  folder: string,
  results: BenchResults,
  baselinePath?: string,
): Promise<void> {
  const { baseline } = results;
  await writeJson(join(folder, 'results.json'), results);
  if (baseline) {
    const { label } = baseline.build;
    const path = resolve(folder, `baseline-${fileNameOf(label.replace(/\.json$/i, ''))}.json`);
    const isSource = baselinePath !== undefined && resolve(baselinePath) === path;
    if (!isSource) await writeJson(path, { ...baseline, baselineBuildVersion: label });
  }
  await writeWhole(join(folder, 'report.html'), renderHtml(benchReport(results)));
}

export async function writeLeakResults(folder: string, results: LeakResults): Promise<void> {
  await writeJson(join(folder, 'leak-results.json'), results);
  await writeWhole(join(folder, 'report.html'), renderHtml(leakReport(results)));
}

/** Resolves to the path of the JUnit file. */
export async function writeE2eResults(folder: string, results: E2eResults): Promise<string> {
  // One that is still there is another tool's.
  const path = join(folder, existsSync(join(folder, JUNIT_FILE)) ? `chatrig-${JUNIT_FILE}` : JUNIT_FILE);
  await writeWhole(path, junitXml(results));
  return path;
}
