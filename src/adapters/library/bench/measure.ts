import { join } from 'node:path';
import type { BenchPlan } from '../../../core/bench/events.ts';
import type { BenchResults } from '../../../core/bench/results/bench-results.ts';
import { type BenchRun, runBench } from '../../../core/bench/run-bench.ts';
import { messageOf } from '../../../core/errors.ts';
import { saveBaseline, testSideOf } from '../../run-files/save-baseline.ts';
import { shownPath } from '../../run-files/shown-path.ts';
import { writeBenchResults } from '../../run-files/write-results.ts';
import { machineLoad } from '../../system/this-machine.ts';
import { pathIn, portsOf } from '../project.ts';
import { type Output, orRecoverWith, publish, withSinks } from '../run-output.ts';
import type { BenchFrontend, BenchProject } from './bench-setup.ts';
import { recordedInHistory } from './history.ts';
import type { Sides } from './live-sides.ts';

interface Job extends Pick<BenchRun, 'earlier' | 'opening' | 'scenarios' | 'askedByName'> {
  readonly sides: Sides;
  readonly output: Output;
  readonly plan: Pick<BenchPlan, 'endGapMs'>;
}

/** Takes the samples of a new or resumed run, and writes what they show. */
export async function measure(
  project: BenchProject,
  { sides, output, plan, ...run }: Job,
  frontend: BenchFrontend,
): Promise<BenchResults> {
  const { request, cwd } = project;
  const { profile, heapSnapshots, blame, cleanupDiagnostics, summary, signal, sinks = [] } = request;
  const diagnostics = { profile, heapSnapshots, blame, onlyRegressions: cleanupDiagnostics };
  const drivers = { test: sides.test.driver, baseline: sides.baseline?.driver };
  // Fakes on a clock of their own neither feel the machine nor outlast a budget.
  const isRealTime = request.clock === undefined;
  const machine = isRealTime ? { machineLoad } : {};
  const measured = await withSinks(output, frontend.progress?.(run.scenarios, run.earlier ?? []), (own) =>
    runBench(
      { ...drivers, ...machine, ...portsOf(project, plan.endGapMs ?? 0), sinks: [...own, ...sinks] },
      {
        ...run,
        tools: project.config.tools,
        outDir: output.folder,
        diagnostics,
        signal,
        cutsOverruns: isRealTime,
      },
    ),
  ).catch(orRecoverWith('bench --resume', output));

  // The verdict matters more than its line in the history.
  const results = await recordedInHistory(measured, project).catch((error: unknown) => ({
    ...measured,
    warnings: [...measured.warnings, `The run was not added to the history: ${messageOf(error)}`],
  }));
  const baseline = request.baseline && pathIn(cwd, request.baseline);
  await publish(results, { ...output, resumable: true }, frontend, () =>
    writeBenchResults(output.folder, results, { baseline, summary }),
  );
  if (request.saveBaseline && baseline) {
    const tell = request.onStatus ?? (() => {});
    await storeBaseline(baseline, results, sides.test.subject.sourceDigest, tell).catch((error: unknown) => {
      if (output.isKept)
        tell(
          `The baseline was not saved. ${shownPath(join(output.folder, 'results.json'))} can serve as one.`,
        );
      throw error;
    });
  }
  return results;
}

async function storeBaseline(
  path: string,
  results: BenchResults,
  sourceDigest: string | undefined,
  tell: (message: string) => void,
): Promise<void> {
  const isCutShort = results.interrupted || results.spentBudgetMs !== undefined;
  if (isCutShort || [results, ...results.outcomes].some(({ verdict }) => verdict === 'failed')) {
    return tell(`${path} was left as it is, because this run is not complete.`);
  }
  const { kept, copy } = await saveBaseline(path, { ...testSideOf(results), sourceDigest });
  if (copy)
    tell(`The file's other scenarios may be of another build, machine or method. They are now in ${copy}.`);
  tell(
    `Saved the baseline to ${path}.${kept.length > 0 ? ` It keeps its earlier samples of ${kept.join(', ')}.` : ''}`,
  );
}
