import { cpSync, existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { z } from 'zod';
import { compareStored } from '../../core/bench/compare-stored.ts';
import type { BenchEvent } from '../../core/bench/events.ts';
import type { BenchResults } from '../../core/bench/results/bench-results.ts';
import { resultsOf } from '../../core/bench/results/results-of.ts';
import { RunTally } from '../../core/bench/run-tally.ts';
import { mergeShards } from '../../core/bench/shards.ts';
import { type CheckResults, checkResultsOf } from '../../core/check/check-results.ts';
import { ChatrigError } from '../../core/errors.ts';
import { LeakLog } from '../../core/leak/leak-log.ts';
import { type LeakResults, leakResultsOf } from '../../core/leak/leak-results.ts';
import { checkValue } from '../config/check-value.ts';
import { benchEventSchema } from '../run-files/bench-event-schema.ts';
import { checkEventSchema } from '../run-files/check-schemas.ts';
import { eventLogIn, readEventLog, runFolderAt } from '../run-files/event-log.ts';
import { leakEventSchema } from '../run-files/leak-event-schema.ts';
import { readResults } from '../run-files/read-results.ts';
import { benchFiles } from '../run-files/run-folder.ts';
import {
  SUMMARY_FILE,
  writeBenchResults,
  writeCheckResults,
  writeLeakResults,
} from '../run-files/write-results.ts';
import { ruleOf } from './bench/bench-setup.ts';
import { withTrends } from './bench/history.ts';
import { invocationOf } from './bench/invocation.ts';
import { openProject } from './project.ts';
import {
  type CompareOptions,
  compareSchema,
  type MergeOptions,
  mergeSchema,
  type ReportOptions,
  reportSchema,
} from './requests.ts';
import { type Frontend, type Output, publish, withOutput } from './run-output.ts';

export type RunResults = BenchResults | LeakResults | CheckResults;

export async function compareResults(
  baseline: string,
  test: string,
  given: CompareOptions,
  frontend: Frontend<BenchResults> = {},
): Promise<BenchResults> {
  const project = await openProject(checkValue(given, compareSchema, () => 'compareResults'));
  const events = compareStored(await readResults(baseline), await readResults(test), ruleOf(project));
  const { request } = project;
  const judge = (output: Output) =>
    storeAndJudge(events, output, frontend, { baseline, summary: request.summary });
  // Nothing is launched, so no folder is needed unless it is kept.
  return request.out === undefined && !frontend.keepsFiles
    ? judge({ folder: '', isKept: false })
    : withOutput(request, frontend, judge, filesOf(events, request.out, baseline));
}

export async function mergeRuns(
  paths: readonly string[],
  given: MergeOptions,
  frontend: Frontend<BenchResults> = {},
): Promise<BenchResults> {
  const request = checkValue(given, mergeSchema, () => 'mergeShards');
  const shards = checkValue(paths, z.array(z.string()), () => 'mergeShards').map(runFolderAt);
  if (shards.some((shard) => request.out !== undefined && resolve(shard) === resolve(request.out))) {
    throw new ChatrigError('usage', `${request.out} is the folder of a shard.`, {
      hint: 'Merge into a folder of its own.',
    });
  }
  const logs = shards.map(async (name) => ({ name, events: await readEventLog(name, benchEventSchema) }));
  const events = mergeShards(await Promise.all(logs));
  return withOutput(
    request,
    frontend,
    async (output) => {
      for (const shard of output.isKept ? shards : []) {
        for (const part of ['failures', 'diagnostics'].filter((name) => existsSync(join(shard, name)))) {
          cpSync(join(shard, part), join(output.folder, part), { recursive: true });
        }
      }
      // A merge is always for CI, so it writes the summary unasked.
      return storeAndJudge(events, output, frontend, { summary: true });
    },
    filesOf(events, request.out),
  );
}

function filesOf(events: readonly BenchEvent[], out?: string, source?: string): string[] {
  return benchFiles(out, new RunTally(events).plan.baseline?.build.label, source);
}

export async function reportRun(
  path: string,
  given: ReportOptions,
  frontend: Frontend<RunResults> = {},
): Promise<RunResults> {
  const request = checkValue(given, reportSchema, () => 'reportRun');
  const folder = runFolderAt(path);
  const summary = request.summary || existsSync(join(folder, SUMMARY_FILE));
  const [first] = await readEventLog(folder, z.looseObject({}));
  if (first?.kind === 'check-started') {
    const results = checkResultsOf(await readEventLog(folder, checkEventSchema));
    return publish(results, { folder, isKept: true }, frontend, () =>
      writeCheckResults(folder, results, { summary }),
    );
  }
  if (first?.type === 'leak-started') {
    const results = leakResultsOf(new LeakLog(await readEventLog(folder, leakEventSchema)));
    return publish(results, { folder, isKept: true }, frontend, () =>
      writeLeakResults(folder, results, { summary }),
    );
  }
  const run = new RunTally(await readEventLog(folder, benchEventSchema));
  const { cwd, request: then, fromCode } = invocationOf(run.plan);
  const resumable = run.plan.invocation !== undefined && run.endings.length === 1 && fromCode.length === 0;
  const baseline = typeof then.baseline === 'string' ? resolve(cwd, then.baseline) : undefined;
  const history = typeof then.history === 'string' ? resolve(cwd, then.history) : '';
  const results = existsSync(history)
    ? await withTrends(resultsOf(run), history, run.plan.rule)
    : resultsOf(run);
  return publish(results, { folder, isKept: true, resumable }, frontend, () =>
    writeBenchResults(folder, results, { baseline, summary }),
  );
}

async function storeAndJudge(
  events: readonly BenchEvent[],
  output: Output,
  frontend: Frontend<BenchResults>,
  writing: { readonly baseline?: string; readonly summary?: boolean },
): Promise<BenchResults> {
  if (output.isKept) await eventLogIn(output.folder).startWith(events);
  const results = resultsOf(new RunTally(events));
  return publish(results, output, frontend, () => writeBenchResults(output.folder, results, writing));
}
