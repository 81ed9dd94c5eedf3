import { dirname, join } from 'node:path';
import { checkBaselineChoice } from '../../../core/baseline-choice.ts';
import type { Rule } from '../../../core/bench/events.ts';
import { planScenarios } from '../../../core/bench/plan.ts';
import type { BenchResults } from '../../../core/bench/results/bench-results.ts';
import { type BenchRun, runBench } from '../../../core/bench/run-bench.ts';
import { ChatrigError } from '../../../core/errors.ts';
import { suggestNearest } from '../../../core/nearest.ts';
import { durationMs } from '../../config/amounts.ts';
import type { BENCH } from '../../config/options.ts';
import { scenarioDigest } from '../../run-files/digests.ts';
import { checkWritable } from '../../run-files/run-folder.ts';
import { BENCH_RUN } from '../../run-files/run-kinds.ts';
import { saveBaseline, testSideOf } from '../../run-files/save-baseline.ts';
import { shownPath } from '../../run-files/shown-path.ts';
import { machineLoad } from '../../system/this-machine.ts';
import type { Frontend } from '../frontend.ts';
import { chosenScenarios, type Project, portsOf } from '../project.ts';
import { run } from '../run.ts';
import type { Sides } from '../sides.ts';
import { recordedIn } from './history.ts';

export type BenchProject = Project<typeof BENCH>;

export function ruleOf({ limits, threshold, metricThresholds }: Rule): Rule {
  return { limits, threshold, metricThresholds };
}

/** What a new or resumed run plays, and for how long at most. It refuses what would fail only after the samples. */
export async function checkedWork(project: BenchProject) {
  const { options, request } = project;
  checkBaselineChoice(request);
  if (options.saveBaseline && options.baseline) checkWritable(dirname(options.baseline));
  const { known, scenarios, askedByName } = await chosenScenarios(project);
  const ids = known.map(({ id }) => id);
  // A limit under a misspelt id would never be reached.
  const unknown = Object.keys(options.limits ?? {}).find((id) => id !== '*' && !ids.includes(id));
  if (unknown !== undefined)
    throw new ChatrigError('input', `limits: there is no scenario "${unknown}".`, {
      hint: suggestNearest(unknown, ids),
    });
  const budgetMs = options.budget === undefined ? undefined : durationMs(options.budget);
  return { ...planScenarios(scenarios, options, scenarioDigest), askedByName, budgetMs };
}

interface Job extends Pick<BenchRun, 'earlier' | 'opening' | 'scenarios' | 'askedByName'> {
  readonly sides: Sides;
  readonly endGapMs: number | undefined;
  readonly claimed?: string;
  readonly baselineLabel?: string;
}

/** Takes the samples of a new or resumed run, and writes what they show. */
export async function measure(
  { options, config }: BenchProject,
  job: Job,
  frontend: Frontend,
): Promise<BenchResults> {
  const { profile, heapSnapshots, blame, cleanupDiagnostics, history, baseline, signal, onStatus } = options;
  const { sides, earlier, endGapMs = 0 } = job;
  const diagnostics = { profile, heapSnapshots, blame, onlyRegressions: cleanupDiagnostics };
  // Fakes on a clock of their own neither feel the machine nor outlast a budget.
  const cutsOverruns = options.clock === undefined;
  const ports = {
    ...portsOf({ ...options, mock: { ...options.mock, endGapMs } }),
    test: sides.test.driver,
    baseline: sides.baseline?.driver,
    machineLoad: cutsOverruns ? machineLoad : undefined,
  };
  const progress = () => frontend.progress?.bench(earlier);
  let kept: string | undefined;
  const setup = { ...options, ...job, frontend, progress, isResumable: true };
  const results = await run(BENCH_RUN, setup, async ({ sinks, outDir, isKept }) => {
    if (isKept) kept = shownPath(join(outDir, 'results.json'));
    const more = { tools: config.tools, outDir, diagnostics, signal, cutsOverruns };
    const measured = await runBench({ ...ports, sinks }, { ...job, ...more });
    return history === undefined ? measured : recordedIn(history, measured, ruleOf(options), config.folder);
  });
  if (options.saveBaseline && baseline)
    await storeBaseline(baseline, results, sides, onStatus).catch((error: unknown) => {
      if (kept) onStatus?.(`The baseline was not saved. ${kept} can serve as one.`);
      throw error;
    });
  return results;
}

async function storeBaseline(
  path: string,
  results: BenchResults,
  { test }: Sides,
  tell?: (message: string) => void,
) {
  const isCutShort = results.interrupted || results.spentBudgetMs !== undefined;
  if (isCutShort || [results, ...results.outcomes].some(({ verdict }) => verdict === 'failed'))
    return tell?.(`${path} was left as it is, because this run is not complete.`);
  const { kept, copy } = await saveBaseline(path, {
    ...testSideOf(results),
    sourceDigest: test.subject.sourceDigest,
  });
  if (copy)
    tell?.(`The file's other scenarios may be of another build, machine or method. They are now in ${copy}.`);
  const rest = kept.length > 0 ? ` It keeps its earlier samples of ${kept.join(', ')}.` : '';
  tell?.(`Saved the baseline to ${path}.${rest}`);
}
