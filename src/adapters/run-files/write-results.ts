import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { renderHtml } from '../reports/html/page.ts';
import { junitXml } from '../reports/junit.ts';
import { renderMarkdown } from '../reports/markdown.ts';
import { writeJson, writeWhole } from '../system/write-file.ts';
import { baselineCopyIn, junitPathIn, REPORT_FILE, SUMMARY_FILE } from './run-folder.ts';
import type { RunKind } from './run-kinds.ts';

export interface Writing {
  readonly summary?: boolean;
  /** The file that the baseline was read from. */
  readonly baseline?: string;
}

/** Writes what a run's folder has besides its log. The results must have been masked. */
export async function writeResults<Results>(
  kind: RunKind<unknown, Results>,
  folder: string,
  results: Results,
  { summary, baseline: source }: Writing = {},
): Promise<void> {
  const pictureAt = (path: string): string | undefined =>
    existsSync(join(folder, path)) ? readFileSync(join(folder, path), 'base64') : undefined;
  const baseline = kind.baseline?.(results);
  if (kind.resultsFile) await writeJson(join(folder, kind.resultsFile), results);
  for (const name of baselineCopyIn(folder, baseline?.build.label, source))
    await writeJson(join(folder, name), { ...baseline, baselineBuildVersion: baseline?.build.label });
  for (const [path, content] of kind.files?.(results) ?? []) await writeJson(join(folder, path), content);
  if (kind.junit)
    await writeWhole(junitPathIn(folder), junitXml(kind.name, kind.junit(results, resolve(folder))));
  const report = kind.report(results, { pictureAt });
  if (kind.resultsFile) await writeWhole(join(folder, REPORT_FILE), renderHtml(report));
  if (summary) await writeWhole(join(folder, SUMMARY_FILE), renderMarkdown(report));
}
