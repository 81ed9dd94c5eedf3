import { resolve } from 'node:path';
import type { Rule } from '../../../core/bench/events.ts';
import type { BenchResults } from '../../../core/bench/results/bench-results.ts';
import { messageOf } from '../../../core/errors.ts';
import { historyEntryOf, trendsOf } from '../../../core/stored-runs/trends.ts';
import { Repository } from '../../git/repository.ts';
import { addToHistory, readHistory } from '../../run-files/history-file.ts';
import { lacksSecrets } from '../../system/secrets.ts';

/** Adds a run that came to its end to a history, and gives its results with their trends. `folder` is the project's. */
export async function recordedIn(
  path: string,
  results: BenchResults,
  rule: Rule,
  folder: string,
): Promise<BenchResults> {
  if (results.interrupted || results.verdict === 'failed') return results;
  try {
    const repository = await Repository.around(folder).catch(() => undefined);
    const commit = (await repository?.hashOf('HEAD')) ?? null;
    await addToHistory(
      path,
      historyEntryOf(results, { commit, hasChanges: await repository?.hasChanges(resolve(path)) }),
    );
    return await withTrends(results, path, rule);
  } catch (error) {
    // The verdict matters more than its line in the history.
    const warning = `The run was not added to the history: ${messageOf(error)}`;
    return { ...results, warnings: [...results.warnings, warning] };
  }
}

export async function withTrends(results: BenchResults, path: string, rule: Rule): Promise<BenchResults> {
  const history = await readHistory(path);
  const own = history.find(({ timestamp }) => timestamp === results.timestamp);
  const { commit = null, hasChanges } = own ?? {};
  // An entry's method is made from the settings as they were given.
  const entry = own && lacksSecrets(results.settings) ? own : historyEntryOf(results, { commit, hasChanges });
  return { ...results, trends: trendsOf(entry, history, rule) };
}
