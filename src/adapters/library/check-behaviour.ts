import type { CheckEvent, CheckPlan, CheckResults } from '../../core/check/check-results.ts';
import { runChecks } from '../../core/check/run-checks.ts';
import { ChatrigError } from '../../core/errors.ts';
import type { MetricSink } from '../../core/ports/metric-sink.ts';
import { checkValue } from '../config/check-value.ts';
import { describeSide } from '../reports/wording.ts';
import { readCheckResults } from '../run-files/check-schemas.ts';
import { writeCheckResults } from '../run-files/write-results.ts';
import { thisMachine } from '../system/this-machine.ts';
import { checkBaselineChoice } from './baseline-choice.ts';
import { liveSides, staleBuildWarnings } from './bench/live-sides.ts';
import { commandOf, DEFAULT_SEED } from './check-command.ts';
import { chosenChecks } from './chosen-checks.ts';
import { openProject, portsOf } from './project.ts';
import { type CheckRequest, checkSchema } from './requests.ts';
import { type Frontend, orRecoverWith, publish, withOutput, withSinks } from './run-output.ts';

export interface CheckFrontend extends Frontend<CheckResults> {
  progress?(plan: CheckPlan): MetricSink<CheckEvent>;
}

/** Whatever can be refused is refused before anything is launched. */
export async function checkBehaviour(
  given: CheckRequest,
  frontend: CheckFrontend = {},
): Promise<CheckResults> {
  const project = await openProject(checkValue(given, checkSchema, () => 'check'));
  const { request, config } = project;
  const { signal, sinks = [] } = request;
  checkBaselineChoice(request);
  const checks = await chosenChecks(project);
  const stored = request.baseline === undefined ? undefined : await readCheckResults(request.baseline);
  const seed = request.seed ?? stored?.seed ?? DEFAULT_SEED;
  if (stored && stored.seed !== seed)
    throw new ChatrigError('usage', `${request.baseline} has the seed ${stored.seed}, and not ${seed}.`, {
      hint: 'Leave --seed out, so that both get the same replies, or use --baseline-build.',
    });
  const sides = await liveSides(project);
  for (const warning of staleBuildWarnings(sides)) request.onStatus?.(warning);
  const [test, baseline] = [sides.test, sides.baseline];
  const { clock, llm } = portsOf(project);
  const { build, settings } = test.subject;
  const plan: CheckPlan = {
    timestamp: new Date(clock.now()).toISOString(),
    machine: thisMachine(),
    build,
    settings,
    seed,
    checks: checks.map(({ id, title }) => ({ id, title })),
    known: checks.flatMap(({ id }) => (config.checks?.[id] === 'known' ? id : [])),
    baseline: baseline ? describeSide(baseline.subject) : request.baseline,
    command: commandOf({ ...request, seed }, config),
  };
  const own = typeof request.build === 'object' && 'build' in request.build ? request.build : undefined;
  const timeoutSeconds = own?.timeoutSeconds ?? request.timeoutSeconds ?? config.timeoutSeconds;

  return withOutput(request, frontend, async (output) => {
    const results = await withSinks(output, frontend.progress?.(plan), (own) =>
      runChecks({
        plan,
        checks,
        test: { driver: test.driver, settings },
        baseline: baseline ? { driver: baseline.driver, settings: baseline.subject.settings } : stored,
        llm,
        clock,
        sinks: [...own, ...sinks],
        timeoutMs: timeoutSeconds && 1000 * timeoutSeconds,
        tools: config.tools,
        outDir: output.folder,
        signal,
      }),
    ).catch(orRecoverWith('report', output));
    return publish(results, output, frontend, () => writeCheckResults(output.folder, results, request));
  });
}
