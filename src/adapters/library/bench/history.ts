import { dirname, resolve } from 'node:path';
import type { Rule } from '../../../core/bench/events.ts';
import type { BenchResults } from '../../../core/bench/results/bench-results.ts';
import { type HistoryEntry, historyEntryOf, trendsOf } from '../../../core/bench/trends.ts';
import { Repository } from '../../git/repository.ts';
import { addToHistory, readHistory } from '../../run-files/history-file.ts';
import { checkWritable } from '../../run-files/run-folder.ts';
import { lacksSecrets } from '../../system/secrets.ts';
import { pathIn } from '../project.ts';
import { type BenchProject, ruleOf } from './bench-setup.ts';

/** A file that cannot be read or written should stop a run before it measures. */
export async function checkHistory({ request, cwd }: BenchProject): Promise<void> {
  if (request.history === undefined) return;
  await readHistory(pathIn(cwd, request.history));
  checkWritable(dirname(resolve(cwd, request.history)));
}

/** Adds a run that came to its end to the request's history, and gives its results with their trends. */
export async function recordedInHistory(results: BenchResults, project: BenchProject): Promise<BenchResults> {
  const { request, config, cwd } = project;
  if (request.history === undefined || results.interrupted || results.verdict === 'failed') return results;
  const path = pathIn(cwd, request.history);
  await addToHistory(path, historyEntryOf(results, await sourceOf(config.folder, resolve(path))));
  return withTrends(results, path, ruleOf(project));
}

export async function withTrends(results: BenchResults, path: string, rule: Rule): Promise<BenchResults> {
  const history = await readHistory(path);
  const own = history.find(({ timestamp }) => timestamp === results.timestamp);
  const { commit = null, hasChanges } = own ?? {};
  // An entry's method is made from the settings as they were given.
  const entry = own && lacksSecrets(results.settings) ? own : historyEntryOf(results, { commit, hasChanges });
  return { ...results, trends: trendsOf(entry, history, rule) };
}

async function sourceOf(
  folder: string,
  historyPath: string,
): Promise<Pick<HistoryEntry, 'commit' | 'hasChanges'>> {
  const repository = await Repository.around(folder).catch(() => undefined);
  const commit = (await repository?.hashOf('HEAD')) ?? null;
  return { commit, hasChanges: await repository?.hasChanges(historyPath) };
}
