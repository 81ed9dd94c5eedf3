import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { BenchResults } from '../../core/bench/results/bench-results.ts';
import type { E2eResults } from '../../core/e2e/outcome.ts';
import type { LeakResults } from '../../core/leak/leak-results.ts';
import { fileNameOf } from '../../core/play/failure.ts';
import { benchReport } from '../reports/bench-report.ts';
import type { Report } from '../reports/document.ts';
import { renderHtml } from '../reports/html/page.ts';
import { junitXml } from '../reports/junit.ts';
import { leakReport } from '../reports/leak-report.ts';
import { renderMarkdown } from '../reports/markdown.ts';
import { writeJson, writeWhole } from '../system/write-file.ts';
import { JUNIT_FILE } from './run-folder.ts';

export const SUMMARY_FILE = 'ci-summary.md';

/** `baseline` is the file that the baseline was read from. It may hold more than this run took, so it stays. */
export async function writeBenchResults(
  folder: string,
  results: BenchResults,
  { baseline: baselinePath, summary }: { readonly baseline?: string; readonly summary?: boolean } = {},
): Promise<void> {
  const { baseline } = results;
  await writeJson(join(folder, 'results.json'), results);
  if (baseline) {
    const { label } = baseline.build;
    const path = resolve(folder, `baseline-${fileNameOf(label.replace(/\.json$/i, ''))}.json`);
    const isSource = baselinePath !== undefined && resolve(baselinePath) === path;
    if (!isSource) await writeJson(path, { ...baseline, baselineBuildVersion: label });
  }
  await writeReport(folder, benchReport(results), summary);
}

export async function writeLeakResults(
  folder: string,
  results: LeakResults,
  { summary }: { readonly summary?: boolean } = {},
): Promise<void> {
  await writeJson(join(folder, 'leak-results.json'), results);
  await writeReport(folder, leakReport(results), summary);
}

async function writeReport(folder: string, report: Report, withSummary = false): Promise<void> {
  await writeWhole(join(folder, 'report.html'), renderHtml(report));
  if (withSummary) await writeWhole(join(folder, SUMMARY_FILE), renderMarkdown(report));
}

/** Resolves to the path of the JUnit file. */
export async function writeE2eResults(folder: string, results: E2eResults): Promise<string> {
  // One that is still there is another tool's.
  const path = join(folder, existsSync(join(folder, JUNIT_FILE)) ? `chatrig-${JUNIT_FILE}` : JUNIT_FILE);
  await writeWhole(path, junitXml(results));
  return path;
}
