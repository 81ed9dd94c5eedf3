import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { BenchResults } from '../../core/bench/results/bench-results.ts';
import type { BisectResults } from '../../core/bisect/bisect-results.ts';
import type { CheckResults } from '../../core/check/check-results.ts';
import type { E2eResults } from '../../core/e2e/outcome.ts';
import type { LeakResults } from '../../core/leak/leak-results.ts';
import { fileNameOf } from '../../core/play/failure.ts';
import { benchReport } from '../reports/bench-report.ts';
import { bisectReport } from '../reports/bisect-report.ts';
import { checkJunitCases, checkReport } from '../reports/check-report.ts';
import type { Report } from '../reports/document.ts';
import { e2eJunitCases, e2eReport } from '../reports/e2e-wording.ts';
import { renderHtml } from '../reports/html/page.ts';
import { junitXml } from '../reports/junit.ts';
import { leakReport } from '../reports/leak-report.ts';
import { renderMarkdown } from '../reports/markdown.ts';
import { masked } from '../system/secrets.ts';
import { writeJson, writeWhole } from '../system/write-file.ts';
import { BISECT_RESULTS_FILE } from './bisect-file.ts';
import { CHECK_RESULTS_FILE } from './check-schemas.ts';
import { junitPathIn } from './run-folder.ts';

export const SUMMARY_FILE = 'ci-summary.md';

/** `baseline` is the file that the baseline was read from. It may hold more than this run took, so it stays. */
export async function writeBenchResults(
  folder: string,
  results: BenchResults,
  { baseline: baselinePath, summary }: { readonly baseline?: string; readonly summary?: boolean } = {},
): Promise<void> {
  const { baseline } = masked(results);
  await writeJson(join(folder, 'results.json'), results);
  if (baseline) {
    const { label } = baseline.build;
    const path = resolve(folder, `baseline-${fileNameOf(label.replace(/\.json$/i, ''))}.json`);
    const isSource = baselinePath !== undefined && resolve(baselinePath) === path;
    if (!isSource) await writeJson(path, { ...baseline, baselineBuildVersion: label });
  }
  await writeReport(folder, benchReport(masked(results)), summary);
}

export async function writeLeakResults(
  folder: string,
  results: LeakResults,
  { summary }: { readonly summary?: boolean } = {},
): Promise<void> {
  await writeJson(join(folder, 'leak-results.json'), results);
  await writeReport(folder, leakReport(masked(results)), summary);
}

export async function writeCheckResults(
  folder: string,
  results: CheckResults,
  { summary }: { readonly summary?: boolean } = {},
): Promise<void> {
  const pngAt = (path: string): string | undefined =>
    existsSync(join(folder, path)) ? readFileSync(join(folder, path), 'base64') : undefined;
  await writeJson(join(folder, CHECK_RESULTS_FILE), results);
  await writeWhole(junitPathIn(folder), junitXml('check', checkJunitCases(results, resolve(folder))));
  await writeReport(folder, checkReport(masked(results), { pngAt }), summary);
}

export async function writeBisectResults(folder: string, results: BisectResults): Promise<void> {
  await writeJson(join(folder, BISECT_RESULTS_FILE), results);
  await writeReport(folder, bisectReport(results));
}

async function writeReport(folder: string, report: Report, withSummary = false): Promise<void> {
  await writeWhole(join(folder, 'report.html'), renderHtml(report));
  if (withSummary) await writeWhole(join(folder, SUMMARY_FILE), renderMarkdown(report));
}

/** Resolves to the path of the JUnit file. */
export async function writeE2eResults(
  folder: string,
  results: E2eResults,
  { summary }: { readonly summary?: boolean } = {},
): Promise<string> {
  if (summary) await writeWhole(join(folder, SUMMARY_FILE), renderMarkdown(e2eReport(results)));
  const path = junitPathIn(folder);
  await writeWhole(path, junitXml('e2e', e2eJunitCases(results)));
  return path;
}
