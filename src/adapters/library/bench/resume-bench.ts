import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { BenchPlan, PlannedScenario } from '../../../core/bench/events.ts';
import { DEFAULT_EXTENSION, samplingOnResume } from '../../../core/bench/plan.ts';
import type { BenchResults } from '../../../core/bench/results/bench-results.ts';
import { RunTally } from '../../../core/bench/run-tally.ts';
import { canonicalJson } from '../../../core/canonical-json.ts';
import { suggestNearest } from '../../../core/nearest.ts';
import { resumeRun } from '../../../core/stored-runs/resume-run.ts';
import { checkValue } from '../../config/check-value.ts';
import { flagOf, type RequestOf, requestSchema, withoutUndefined } from '../../config/option.ts';
import { RESUME } from '../../config/options.ts';
import { readEventLog, runFolderAt } from '../../run-files/event-log.ts';
import { claimRunFolder } from '../../run-files/run-folder.ts';
import { BENCH_RUN } from '../../run-files/run-kinds.ts';
import { shownPath } from '../../run-files/shown-path.ts';
import { unmasked } from '../../system/secrets.ts';
import { thisMachine } from '../../system/this-machine.ts';
import type { Frontend } from '../frontend.ts';
import { cannotResume, invocationOf, restored, STORED_REQUEST } from '../invocation.ts';
import { idOf, openProject } from '../project.ts';
import { liveSides, type Sides } from '../sides.ts';
import { type BenchProject, checkedWork, measure, ruleOf } from './measure.ts';

export type ResumeOptions = RequestOf<typeof RESUME>;

const MAX_NAMED = 5;
const differ = (one: unknown, other: unknown): boolean => canonicalJson(one) !== canonicalJson(other);

/** Goes on with an earlier run, under its own request. What is given now wins, if it changes nothing that was measured. */
export async function resumeBench(
  path: string,
  given: ResumeOptions,
  frontend: Frontend = {},
): Promise<BenchResults> {
  checkValue(given, requestSchema(RESUME), () => 'resumeBench');
  const folder = runFolderAt(resolve(path));
  if (given.out !== undefined && resolve(given.out) !== folder)
    throw cannotResume(
      'a run goes on in its own folder, so it takes no other --out',
      'To keep the run as it is now, copy its folder and resume the copy.',
    );
  const { release } = await claimRunFolder(folder);
  return resumeIn(folder, given, frontend).finally(release);
}

async function resumeIn(claimed: string, given: ResumeOptions, frontend: Frontend): Promise<BenchResults> {
  const logged = await readEventLog(claimed, BENCH_RUN.fact);
  const tally = new RunTally(logged);
  const { plan } = tally;
  const project = await reopenProject(plan, given);
  const { cold, cpuThrottle, onStatus } = project.options;
  const work = await checkedWork(project);
  const planned = (given.scenarios?.map(idOf) ?? plan.scenarios.map(({ id }) => id)).flatMap((id) =>
    plannedAs(id, work.planned),
  );

  const sides = await liveSides(project);
  const test = sides.test.subject;
  const stored = plan.baseline?.live ? undefined : plan.baseline;
  const baseline = sides.baseline ? { ...sides.baseline.subject, live: true } : stored;
  const earlier = unmasked(logged, [test, baseline]);
  const sampling = samplingOnResume(given, tally, planned);
  if (sampling === DEFAULT_EXTENSION)
    onStatus?.(
      `That run was finished, so it gets ${DEFAULT_EXTENSION.runs} more runs. --runs sets how many.`,
    );
  // Each start of a run has the whole budget, unless it is for a number of samples.
  const budgetMs = work.budgetMs ?? (sampling ? undefined : plan.budgetMs);
  const opening = resumeRun(
    earlier,
    { test, baseline, cold, cpuThrottle, scenarios: planned },
    sampling,
    budgetMs,
  );
  const warnings = serverCodeWarnings(plan, sides, given.force === true);
  if (differ(thisMachine(), plan.machine)) warnings.push('The run was resumed on another machine.');
  for (const message of warnings) opening.push({ type: 'warning', message });
  const scenarios = work.scenarios.filter(({ id }) => planned.some((each) => each.id === id));
  const job = { sides, claimed, endGapMs: plan.endGapMs, earlier, opening, scenarios };
  return measure(project, { ...job, askedByName: work.askedByName }, frontend);
}

async function reopenProject(plan: BenchPlan, given: ResumeOptions): Promise<BenchProject> {
  const invocation = invocationOf(plan);
  const then = restored(invocation, given, 'resumeBench');
  const before = checkValue(then, requestSchema(RESUME), () => STORED_REQUEST);
  // The scenarios that are given now only pick from the run's, and stand in for those that it had from code.
  const scenarios = then.scenarios?.map((id) => given.scenarios?.find((each) => idOf(each) === id) ?? id);
  const settings = (['settings', 'testSettings', 'baselineSettings'] as const).map((key) => [
    key,
    given[key] && { ...then[key], ...given[key] },
  ]);
  const request: ResumeOptions = {
    ...then,
    ...withoutUndefined({ ...given, ...Object.fromEntries(settings) }),
    scenarios: plan.invocation === undefined ? given.scenarios : scenarios,
  };
  const now = checkValue(request, requestSchema(RESUME), () => STORED_REQUEST);
  const changed = (['shard', 'scale', 'whole', 'baseline', 'noBaseline'] as const).find((key) =>
    differ(now[key], before[key]),
  );
  if (changed)
    throw cannotResume(`the run has another ${flagOf(RESUME[changed])}`, 'Leave it out, or start a new run.');
  const cwd = resolve(existsSync(invocation.cwd) ? invocation.cwd : '.');
  const project = await openProject(STORED_REQUEST, RESUME, request, { cwd });
  // A threshold picked after seeing the samples would let any run pass or fail.
  if (!differ(ruleOf(project.options), plan.rule)) return project;
  throw cannotResume(
    'the thresholds or limits have changed',
    'Put them back, or judge the samples anew with `chatrig compare`.',
  );
}

/** The scenario of that id, or each of its sizes. */
function plannedAs(id: string, all: readonly PlannedScenario[]): PlannedScenario[] {
  const found = all.filter((scenario) => scenario.id === id || scenario.scale?.of === id);
  if (found.length > 0) return found;
  const ids = all.map((scenario) => scenario.id);
  throw cannotResume(`the run's files and flags give no scenario "${id}"`, suggestNearest(id, ids));
}

/** Refuses to resume once the code that `server` runs has changed, unless `force` makes that a warning. */
function serverCodeWarnings(plan: BenchPlan, sides: Sides, force: boolean): string[] {
  return (['test', 'baseline'] as const).flatMap((side) => {
    const [then, now] = [plan[side]?.sourceDigest, sides[side]?.sources];
    if (!now || then === now.digest) return [];
    const what = `the code of the ${side} build's server`;
    if (then === undefined) return `The run does not say whether ${what} has changed since it began.`;
    if (force) return `The run was resumed although ${what} had changed.`;
    const newer = now.files.filter((path) => statSync(path).mtimeMs > Date.parse(plan.timestamp));
    const named = newer.length > 0 ? ` (${newer.slice(0, MAX_NAMED).map(shownPath).join(', ')})` : '';
    throw cannotResume(
      `${what} has changed${named}`,
      'Samples from before and after cannot be joined, so start a new run. If those files are not code, add --force.',
    );
  });
}
