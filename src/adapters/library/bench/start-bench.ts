import { existsSync } from 'node:fs';
import { isOneRun, ONE_RUN } from '../../../core/bench/blind-gates.ts';
import type { BenchPlan, Subject } from '../../../core/bench/events.ts';
import { type BaselineSource, openRun } from '../../../core/bench/open-run.ts';
import type { BenchResults } from '../../../core/bench/results/bench-results.ts';
import type { StoredRun } from '../../../core/bench/stored-run.ts';
import { type Focus, focused } from '../../../core/bisect/focus.ts';
import { messageOf } from '../../../core/errors.ts';
import { checkValue } from '../../config/check-value.ts';
import { DEFAULT_END_GAP_MS } from '../../mock-server/chat-route.ts';
import { BaselineCache } from '../../run-files/baseline-cache.ts';
import { readResults } from '../../run-files/read-results.ts';
import { benchFiles } from '../../run-files/run-folder.ts';
import { thisMachine } from '../../system/this-machine.ts';
import { openProject, portsOf } from '../project.ts';
import { type BenchRequest, benchSchema, newBenchSchema } from '../requests.ts';
import { withOutput } from '../run-output.ts';
import {
  abridged,
  type BenchFrontend,
  type BenchProject,
  benchScenarios,
  checkBaselineOf,
  ruleOf,
} from './bench-setup.ts';
import { checkHistory } from './history.ts';
import { invocationFor } from './invocation.ts';
import { liveSides, staleBuildWarnings } from './live-sides.ts';
import { measure } from './measure.ts';
import { methodOf } from './sampling.ts';

/** What makes a run a step of a bisection. */
export interface BisectionStep {
  readonly testRef: string;
  readonly focus: Focus | undefined;
}

/** Starts a new run. Whatever can be refused is refused before anything is launched. */
export async function startBench(
  given: BenchRequest,
  frontend: BenchFrontend = {},
  step?: BisectionStep,
): Promise<BenchResults> {
  const project = await openProject(checkValue(given, step ? benchSchema : newBenchSchema, () => 'bench'));
  const { request } = project;
  checkBaselineOf(project);
  const { scenarios, planned, shard, askedByName } = await benchScenarios(project);
  const saved = await savedBaseline(project);
  await checkHistory(project);
  const sides = await liveSides(project, step?.testRef);
  const [test, baseline] = [sides.test.subject, sides.baseline?.subject];
  // Upstream's files do not always say what kind of build they measured.
  const other = (baseline ?? (saved?.fromUpstream ? undefined : saved))?.build;
  if (other && other.mode !== test.build.mode) {
    await frontend.confirmModes?.(
      `${test.build.label} is a ${test.build.mode} build and ${other.label} a ${other.mode} build, so their timings differ whatever the change.`,
    );
  }

  const isCached = request.cache && baseline?.build.released;
  if (request.cache && baseline && !isCached)
    request.onStatus?.(`${baseline.build.label} is not a released version, so it is not cached.`);
  const method = methodOf(project, baseline ? (isCached ? 'cached' : 'live') : saved && 'saved');
  const nowMs = portsOf(project).clock.now();
  const rule = ruleOf(project);
  const isAbridged = method.isPooled && !askedByName && !request.whole;
  const whole: Omit<BenchPlan, 'baseline'> = {
    timestamp: new Date(nowMs).toISOString(),
    machine: thisMachine(),
    test,
    scenarios: isAbridged ? abridged(planned, scenarios, rule) : planned,
    shard,
    ...method,
    rule,
    cold: request.cold === true,
    cpuThrottle: request.cpuThrottle ?? 1,
    endGapMs: endGapOf(project, saved) || undefined,
    // From the clock, so that a run on a virtual one can be repeated.
    seed: Math.floor(nowMs) % 2 ** 31,
    // A branch may have moved on by the time that the run is resumed.
    invocation: invocationFor({ ...given, baselineRef: sides.baseline?.commit }, project, frontend.display),
  };
  const plan = step ? focused(whole, step.focus) : whole;
  const cache = isCached ? cacheOf(baseline, plan, project) : undefined;
  const source: BaselineSource | undefined = baseline
    ? { live: baseline, cached: await cache?.load(planned) }
    : saved && { saved, adding: request.saveBaseline };
  const opening = openRun(plan, source, askedByName);
  for (const message of staleBuildWarnings(sides)) opening.push({ type: 'warning', message });
  // The results say this too, but only after the wait.
  if (source && isOneRun(plan.sampling)) request.onStatus?.(ONE_RUN);

  return withOutput(
    request,
    frontend,
    async (output) => {
      const results = await measure(
        project,
        { sides, output, plan, opening, scenarios, askedByName },
        frontend,
      );
      // The verdict matters more than the time that the cache would save.
      if (results.baseline)
        await cache
          ?.store(results.baseline)
          .catch((error) => request.onStatus?.(`Not cached: ${messageOf(error)}`));
      return results;
    },
    benchFiles(request.out, (baseline ?? saved)?.build.label, request.baseline),
  );
}

/** The file given as `baseline`, if this run is to be compared with it. */
async function savedBaseline({ request }: BenchProject): Promise<StoredRun | undefined> {
  const { baseline, baselineBuild, baselineRef, saveBaseline } = request;
  if (baseline === undefined || (saveBaseline && !existsSync(baseline))) return undefined;
  // It is read even when it is only to be replaced, so that no other kind of file is overwritten.
  const stored = await readResults(baseline);
  return (baselineBuild ?? baselineRef) === undefined ? stored : undefined;
}

/** A saved baseline is met with the gap that it was measured with, so that no metric moves. */
function endGapOf({ request, config }: BenchProject, saved: StoredRun | undefined): number | undefined {
  if (request.llm) return undefined;
  return (request.mock ?? config.mock)?.endGapMs ?? (saved ? saved.endGapMs : DEFAULT_END_GAP_MS);
}

function cacheOf(
  subject: Subject,
  plan: Omit<BenchPlan, 'baseline'>,
  { request, config }: BenchProject,
): BaselineCache {
  const own = request.baselineBuild ?? request.build;
  const { surface, workspace } = { ...config, ...(typeof own === 'object' && 'build' in own && own) };
  return new BaselineCache(subject, plan, [surface, request.mock ?? config.mock, workspace]);
}
