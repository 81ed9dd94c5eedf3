import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { BenchPlan, PlannedScenario, Sampling } from '../../../core/bench/events.ts';
import type { BenchResults } from '../../../core/bench/results/bench-results.ts';
import { resumeRun } from '../../../core/bench/resume-run.ts';
import { RunTally } from '../../../core/bench/run-tally.ts';
import { nextInterimTest } from '../../../core/bench/schedule.ts';
import { canonicalJson } from '../../../core/canonical-json.ts';
import { ChatrigError } from '../../../core/errors.ts';
import { suggestNearest } from '../../../core/nearest.ts';
import { checkValue } from '../../config/check-value.ts';
import { benchEventSchema } from '../../run-files/bench-event-schema.ts';
import { eventLogIn, readEventLog, runFolderAt } from '../../run-files/event-log.ts';
import { claimRunFolder } from '../../run-files/run-folder.ts';
import { unmasked } from '../../system/secrets.ts';
import { thisMachine } from '../../system/this-machine.ts';
import { idOf, openProject, withoutUndefined } from '../project.ts';
import { benchSchema, type ResumeOptions, resumeSchema } from '../requests.ts';
import {
  type BenchFrontend,
  type BenchProject,
  benchScenarios,
  checkBaselineOf,
  ruleOf,
} from './bench-setup.ts';
import { checkServerCode } from './changed-code.ts';
import { invocationOf, withSecrets } from './invocation.ts';
import { liveSides } from './live-sides.ts';
import { measure } from './measure.ts';
import { givenBudgetMs } from './sampling.ts';

/** What a finished run gets more of when `runs` does not say. */
const DEFAULT_EXTENSION = 5;

/** Goes on with an earlier run, under its own request. What is given now wins, if it changes nothing that was measured. */
export async function resumeBench(
  path: string,
  given: ResumeOptions,
  frontend: BenchFrontend = {},
): Promise<BenchResults> {
  const { out } = checkValue(given, resumeSchema, () => 'resumeBench');
  const { path: folder, release } = await claimRunFolder(runFolderAt(resolve(path)));
  try {
    if (out === undefined || resolve(out) === folder) return await resumeIn(folder, given, frontend);
    throw refusal(
      'a run goes on in its own folder, so it takes no other --out',
      'To keep the run as it is now, copy its folder and resume the copy.',
    );
  } finally {
    await release();
  }
}

async function resumeIn(
  folder: string,
  given: ResumeOptions,
  frontend: BenchFrontend,
): Promise<BenchResults> {
  const logged = await readEventLog(folder, benchEventSchema);
  const run = new RunTally(logged);
  const { plan } = run;
  const project = await reopenProject(plan, given);
  const { request } = project;
  const all = await benchScenarios(project);
  const ids = given.scenarios?.map(idOf) ?? plan.scenarios.map(({ id }) => id);
  const planned = ids.flatMap((id) => plannedAs(id, all.planned));

  const sides = await liveSides(project);
  const stored = plan.baseline?.live ? undefined : plan.baseline;
  const now = {
    test: sides.test.subject,
    baseline: sides.baseline ? { ...sides.baseline.subject, live: true } : stored,
    cold: request.cold === true,
    cpuThrottle: request.cpuThrottle ?? 1,
    scenarios: planned,
  };
  const earlier = unmasked(logged, [now.test, now.baseline]);
  const sampling = samplingOf(project, run, planned);
  // Each start of a run has the whole budget, unless it is for a number of samples.
  const opening = resumeRun(
    earlier,
    now,
    sampling,
    givenBudgetMs(project) ?? (sampling ? undefined : plan.budgetMs),
  );
  opening.push(...checkServerCode(plan, sides, given.force === true));
  if (canonicalJson(thisMachine()) !== canonicalJson(plan.machine)) {
    opening.push({ type: 'warning', message: 'The run was resumed on another machine.' });
  }
  // This drops a last line that a kill cut short, so that the next one does not run into it.
  await eventLogIn(folder).startWith(earlier);
  const scenarios = all.scenarios.filter(({ id }) => planned.some((each) => each.id === id));
  const output = { folder, isKept: true };
  return measure(
    project,
    { sides, output, plan, earlier, opening, scenarios, askedByName: all.askedByName },
    frontend,
  );
}

async function reopenProject(plan: BenchPlan, { force, ...given }: ResumeOptions): Promise<BenchProject> {
  const { cwd, request: stored, fromCode } = invocationOf(plan);
  const then = withSecrets(stored, given);
  const lacking = fromCode.find((key) => Reflect.get(given, key) === undefined);
  if (lacking)
    throw refusal(`the run got "${lacking}" from code, which is not stored`, 'Give it to resumeBench().');
  // The scenarios that are given now only pick from the run's, and stand in for those that it had from code.
  const own = (id: string | object) => given.scenarios?.find((each) => idOf(each) === id) ?? id;
  const scenarios = plan.invocation === undefined ? given.scenarios : then.scenarios?.map(own);
  const checked = (request: object) => checkValue(request, benchSchema, () => 'The request in the event log');
  const settings = (['settings', 'testSettings', 'baselineSettings'] as const).map((key) => [
    key,
    given[key] && { ...then[key], ...given[key] },
  ]);
  const request = checked({
    ...then,
    ...withoutUndefined({ ...given, ...Object.fromEntries(settings) }),
    scenarios,
  });
  const before = checked(then);
  const changed = (['shard', 'scale', 'whole', 'baseline', 'noBaseline'] as const).find(
    (key) => canonicalJson(request[key]) !== canonicalJson(before[key]),
  );
  if (changed)
    throw refusal(
      `the run has another --${changed.replace('noB', 'no-b')}`,
      'Leave it out, or start a new run.',
    );
  const project = await openProject(request, resolve(existsSync(cwd) ? cwd : '.'));
  checkBaselineOf(project);
  // A threshold picked after seeing the samples would let any run pass or fail.
  if (canonicalJson(ruleOf(project)) === canonicalJson(plan.rule)) return project;
  throw refusal(
    'the thresholds or limits have changed',
    'Put them back, or judge the samples anew with `chatrig compare`.',
  );
}

function refusal(reason: string, hint: string): ChatrigError {
  return new ChatrigError('usage', `Cannot resume: ${reason}.`, { hint });
}

/** The scenario of that id, or each of its sizes. */
function plannedAs(id: string, all: readonly PlannedScenario[]): PlannedScenario[] {
  const found = all.filter((scenario) => scenario.id === id || scenario.scale?.of === id);
  if (found.length > 0) return found;
  const ids = all.map((scenario) => scenario.id);
  throw refusal(`the run's files and flags give no scenario "${id}"`, suggestNearest(id, ids));
}

function samplingOf(
  { request }: BenchProject,
  run: RunTally,
  planned: readonly PlannedScenario[],
): Sampling | undefined {
  if (request.runs !== undefined) return { runs: request.runs };
  if (request.maxRuns !== undefined) return { maxRuns: request.maxRuns };
  const isUnfinished =
    run.endings.at(-1) !== 'finished' ||
    planned.some(({ id }) => nextInterimTest(run.scenario(id), run.plan));
  if (isUnfinished) return undefined;
  request.onStatus?.(
    `That run was finished, so it gets ${DEFAULT_EXTENSION} more runs. --runs sets how many.`,
  );
  return { runs: DEFAULT_EXTENSION };
}
