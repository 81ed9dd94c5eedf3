import { cpSync, existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { z } from 'zod';
import type { BenchEvent, BenchFact } from '../../core/bench/events.ts';
import type { BenchResults } from '../../core/bench/results/bench-results.ts';
import { resultsOf } from '../../core/bench/results/results-of.ts';
import { RunTally } from '../../core/bench/run-tally.ts';
import { ChatrigError } from '../../core/errors.ts';
import { compareStored } from '../../core/stored-runs/compare-stored.ts';
import { mergeShards } from '../../core/stored-runs/merge-shards.ts';
import { checkValue } from '../config/check-value.ts';
import type { RequestOf } from '../config/option.ts';
import { COMPARE, MERGE, REPORT } from '../config/options.ts';
import { kindOfRun, readEventLog, runFolderAt } from '../run-files/event-log.ts';
import { readResults } from '../run-files/read-results.ts';
import { EVIDENCE_FOLDERS, SUMMARY_FILE } from '../run-files/run-folder.ts';
import { BENCH_RUN, type RunResults } from '../run-files/run-kinds.ts';
import { withTrends } from './bench/history.ts';
import { ruleOf } from './bench/measure.ts';
import type { Frontend } from './frontend.ts';
import { invocationOf } from './invocation.ts';
import { openProject } from './project.ts';
import { publish, type RunSetup, run } from './run.ts';

export type CompareOptions = RequestOf<typeof COMPARE>;
export type MergeOptions = RequestOf<typeof MERGE>;
export type ReportOptions = RequestOf<typeof REPORT>;

export async function compareResults(
  baseline: string,
  test: string,
  request: CompareOptions,
  frontend: Frontend = {},
) {
  const { options } = await openProject('compareResults', COMPARE, request);
  const events = compareStored(await readResults(baseline), await readResults(test), ruleOf(options));
  return judge(events, { ...options, frontend, baseline });
}

export async function mergeRuns(paths: readonly string[], request: MergeOptions, frontend: Frontend = {}) {
  const { options } = await openProject('mergeShards', MERGE, request);
  const { out } = options;
  const shards = checkValue(paths, z.array(z.string()), () => 'mergeShards').map((path) => runFolderAt(path));
  if (out !== undefined && shards.some((shard) => resolve(shard) === resolve(out)))
    throw new ChatrigError('usage', `${out} is the folder of a shard.`, {
      hint: 'Merge into a folder of its own.',
    });
  const logs = shards.map(async (name) => ({ name, events: await readEventLog(name, BENCH_RUN.fact) }));
  // A merge is always for CI, so it writes the summary unasked.
  return judge(mergeShards(await Promise.all(logs)), { ...options, frontend, summary: true }, shards);
}

/** `shards` are the folders whose evidence the events name. */
function judge(
  events: BenchEvent[],
  setup: RunSetup<BenchFact>,
  shards: readonly string[] = [],
): Promise<BenchResults> {
  const results = BENCH_RUN.fold(events);
  // Nothing is launched, so no folder is needed unless it is kept.
  if (setup.out === undefined && !setup.frontend.keepsFiles)
    return publish(BENCH_RUN, results, undefined, setup);
  const baselineLabel = results.baseline?.build.label;
  return run(BENCH_RUN, { ...setup, earlier: events, baselineLabel }, async ({ outDir }) => {
    for (const shard of shards)
      for (const part of EVIDENCE_FOLDERS.filter((name) => existsSync(join(shard, name))))
        cpSync(join(shard, part), join(outDir, part), { recursive: true });
    return results;
  });
}

export async function reportRun(
  path: string,
  request: ReportOptions,
  frontend: Frontend = {},
): Promise<RunResults> {
  const { options } = await openProject('reportRun', REPORT, request);
  const folder = runFolderAt(path);
  const setup = { frontend, summary: options.summary || existsSync(join(folder, SUMMARY_FILE)) };
  const kind = await kindOfRun(folder);
  if (kind !== BENCH_RUN)
    return publish(kind, kind.fold(await readEventLog(folder, kind.fact)), folder, setup);

  // A bench's report also depends on the files that it was started with.
  const tally = new RunTally(await readEventLog(folder, BENCH_RUN.fact));
  const { plan, endings } = tally;
  const { cwd, request: then, fromCode } = invocationOf(plan);
  const isResumable = plan.invocation !== undefined && endings.length === 1 && fromCode.length === 0;
  const [baseline, history = ''] = [then.baseline, then.history].map((each) =>
    typeof each === 'string' ? resolve(cwd, each) : undefined,
  );
  const results = existsSync(history)
    ? await withTrends(resultsOf(tally), history, plan.rule)
    : resultsOf(tally);
  return publish(BENCH_RUN, results, folder, { ...setup, baseline, isResumable });
}
