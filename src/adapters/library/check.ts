import { checkBaselineChoice } from '../../core/baseline-choice.ts';
import { type CheckResults, storedChecks } from '../../core/check/check-results.ts';
import type { CheckPlan } from '../../core/check/events.ts';
import { runChecks } from '../../core/check/run-checks.ts';
import { ChatrigError } from '../../core/errors.ts';
import { configured, flagsOfRequest, type RequestOf } from '../config/option.ts';
import { CHECK, type EXPLORE } from '../config/options.ts';
import { readJsonc } from '../config/read-jsonc.ts';
import { describeSide } from '../reports/wording.ts';
import { resultsPath } from '../run-files/read-results.ts';
import { CHECK_RUN } from '../run-files/run-kinds.ts';
import { thisMachine } from '../system/this-machine.ts';
import { preparesWorkingTree } from './build-at-ref.ts';
import { isDriver } from './builds.ts';
import { chosenChecks } from './chosen-checks.ts';
import type { Frontend } from './frontend.ts';
import { openProject, type Project, portsOf } from './project.ts';
import { run } from './run.ts';
import { liveSides } from './sides.ts';

export type CheckRequest = RequestOf<typeof CHECK>;

const DEFAULT_SEED = 1;

/** Whatever can be refused is refused before anything is launched. */
export async function check(request: CheckRequest, frontend: Frontend = {}): Promise<CheckResults> {
  const project = await openProject('check', CHECK, request);
  const { options, config } = project;
  checkBaselineChoice(request);
  const checks = await chosenChecks(project);
  const file = options.baseline;
  const stored = file === undefined ? undefined : await readJsonc(resultsPath(CHECK_RUN, file), storedChecks);
  const seed = options.seed ?? stored?.seed ?? DEFAULT_SEED;
  if (stored && stored.seed !== seed)
    throw new ChatrigError('usage', `${file} has the seed ${stored.seed}, and not ${seed}.`, {
      hint: 'Leave --seed out, so that both get the same replies, or use --baseline-build.',
    });
  const { test, baseline, warnings } = await liveSides(project);
  const ports = portsOf(options);
  const { build, settings } = test.subject;
  const plan: CheckPlan = {
    timestamp: new Date(ports.clock.now()).toISOString(),
    machine: thisMachine(),
    ...{ build, settings, seed },
    checks: checks.map(({ id, title }) => ({ id, title })),
    known: checks.flatMap(({ id }) => (config.checks?.[id] === 'known' ? id : [])),
    baseline: baseline ? describeSide(baseline.subject) : file,
    command: commandOf('check', project, {
      checkFiles: request.checkFiles,
      seed: seed === DEFAULT_SEED ? undefined : seed,
    }),
  };
  return run(CHECK_RUN, { ...options, frontend, progress: frontend.progress?.check }, (output) =>
    runChecks({
      ...{
        ...ports,
        ...output,
        plan,
        warnings,
        checks,
        tools: config.tools,
        states: config.checks,
        signal: options.signal,
      },
      test: { driver: test.driver, settings },
      baseline: baseline ? { driver: baseline.driver, settings: baseline.subject.settings } : stored,
      timeoutMs: test.timeoutMs,
    }),
  );
}

/**
 * The command that plays the test side again. It has a baseline only where that is what builds the
 * working tree. None can name a driver, so then it is empty.
 */
export function commandOf(
  name: string,
  project: Project<typeof CHECK> | Project<typeof EXPLORE>,
  own: CheckRequest = {},
): string {
  const { build, config, baselineRef, settings, testSettings } = project.request;
  const { extensions, testExtensions, timeoutSeconds } = project.request;
  if (build !== undefined && isDriver(build)) return '';
  const isPrepared = preparesWorkingTree(project);
  const flags = flagsOfRequest(CHECK, {
    build: typeof build === 'object' ? build.build : build,
    config: config === true ? undefined : config,
    ...(isPrepared
      ? { baselineRef, settings, testSettings }
      : { settings: { ...settings, ...testSettings } }),
    ...{ extensions, testExtensions, timeoutSeconds, ...own },
    noBaseline: !isPrepared && Boolean(configured(project.config, CHECK.baselineBuild) ?? testExtensions),
  });
  return ['chatrig', name, ...flags].join(' ');
}
