import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import type { BenchPlan } from '../../../core/bench/events.ts';
import { abridged, methodOf } from '../../../core/bench/plan.ts';
import type { BenchResults } from '../../../core/bench/results/bench-results.ts';
import { ONE_RUN } from '../../../core/bench/results/warnings.ts';
import { type Focus, focused } from '../../../core/bisect/focus.ts';
import { messageOf } from '../../../core/errors.ts';
import { type BaselineSource, openRun } from '../../../core/stored-runs/open-run.ts';
import type { StoredRun } from '../../../core/stored-runs/stored-run.ts';
import type { RequestOf } from '../../config/option.ts';
import { BENCH, STORED_THRESHOLDS } from '../../config/options.ts';
import { DEFAULT_END_GAP_MS } from '../../mock-server/chat-route.ts';
import { baselineCache } from '../../run-files/baseline-cache.ts';
import { readHistory } from '../../run-files/history-file.ts';
import { readResults } from '../../run-files/read-results.ts';
import { checkWritable } from '../../run-files/run-folder.ts';
import { thisMachine } from '../../system/this-machine.ts';
import type { Frontend } from '../frontend.ts';
import { invocationFor } from '../invocation.ts';
import { openProject, portsOf } from '../project.ts';
import { liveSides } from '../sides.ts';
import { type BenchProject, checkedWork, measure, ruleOf } from './measure.ts';

export type BenchRequest = RequestOf<typeof BENCH>;

/** Starts a new run, or a `step` of a bisection. Whatever can be refused is refused before anything is launched. */
export async function startBench(
  request: BenchRequest,
  frontend: Frontend = {},
  step?: { readonly testRef: string; readonly focus: Focus | undefined },
): Promise<BenchResults> {
  const project = await openProject('bench', step ? { ...BENCH, ...STORED_THRESHOLDS } : BENCH, request);
  const { options } = project;
  const { cold, cpuThrottle, history, onStatus } = options;
  const { scenarios, planned, shard, askedByName, budgetMs } = await checkedWork(project);
  const saved = await savedBaseline(project);
  if (history !== undefined) await readHistory(history).then(() => checkWritable(dirname(history)));
  const sides = await liveSides(project, step?.testRef);
  const [test, baseline] = [sides.test.subject, sides.baseline?.subject];
  // Upstream's files do not always say what kind of build they measured.
  const other = (baseline ?? (saved?.fromUpstream ? undefined : saved))?.build;
  if (other && other.mode !== test.build.mode)
    await frontend.confirmModes?.(
      `${test.build.label} is a ${test.build.mode} build and ${other.label} a ${other.mode} build, so their timings differ whatever the change.`,
    );

  const isCached = options.cache && baseline?.build.released;
  if (options.cache && baseline && !isCached)
    onStatus?.(`${baseline.build.label} is not a released version, so it is not cached.`);
  const method = methodOf(options, budgetMs, baseline ? (isCached ? 'cached' : 'live') : saved && 'saved');
  const nowMs = portsOf(options).clock.now();
  const rule = ruleOf(options);
  // A saved baseline is met with the gap that it was measured with, so that no metric moves.
  const gapMs = options.mock?.endGapMs ?? (saved ? saved.endGapMs : DEFAULT_END_GAP_MS);
  const endGapMs = options.llm ? undefined : gapMs || undefined;
  const whole: Omit<BenchPlan, 'baseline'> = {
    timestamp: new Date(nowMs).toISOString(),
    machine: thisMachine(),
    scenarios:
      method.isPooled && !askedByName && !options.whole ? abridged(planned, scenarios, rule) : planned,
    isNamed: (method.isPooled && askedByName) || undefined,
    ...{ test, shard, ...method, rule, cold, cpuThrottle, endGapMs },
    // From the clock, so that a run on a virtual one can be repeated.
    seed: Math.floor(nowMs) % 2 ** 31,
    // A branch may have moved on by the time that the run is resumed.
    invocation: invocationFor({ ...request, baselineRef: sides.baseline?.commit }, project, frontend.display),
  };
  const plan = step ? focused(whole, step.focus) : whole;
  const cache = isCached ? baselineCache(baseline, plan, cacheContext(project)) : undefined;
  const source: BaselineSource | undefined = baseline
    ? { live: baseline, cached: await cache?.load(planned) }
    : saved && { saved, adding: options.saveBaseline };
  const opening = openRun(plan, source, askedByName, sides.warnings);
  // The results say this too, but only after the wait.
  if (source && Object.values(plan.sampling).includes(1)) onStatus?.(ONE_RUN);

  const baselineLabel = (baseline ?? saved)?.build.label;
  const results = await measure(
    project,
    { sides, endGapMs, opening, scenarios, askedByName, baselineLabel },
    frontend,
  );
  // The verdict matters more than the time that the cache would save.
  if (results.baseline)
    await cache?.store(results.baseline).catch((error) => onStatus?.(`Not cached: ${messageOf(error)}`));
  return results;
}

/** The file given as `baseline`, if this run is to be compared with it. */
async function savedBaseline({ options }: BenchProject): Promise<StoredRun | undefined> {
  const { baseline, baselineBuild, baselineRef, saveBaseline } = options;
  if (baseline === undefined || (saveBaseline && !existsSync(baseline))) return undefined;
  // It is read even when it is only to be replaced, so that no other kind of file is overwritten.
  const stored = await readResults(baseline);
  return (baselineBuild ?? baselineRef) === undefined ? stored : undefined;
}

function cacheContext({ options, request, config }: BenchProject): unknown {
  const own = request.baselineBuild ?? request.build;
  const { surface, workspace } = { ...config, ...(typeof own === 'object' && 'build' in own && own) };
  return [surface, options.mock, workspace];
}
