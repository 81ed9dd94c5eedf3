import { abridge } from '../../core/leak/abridge.ts';
import { DEFAULT_THRESHOLD_MB, type LeakEvent, type LeakPlan, leakModeOf } from '../../core/leak/events.ts';
import type { LeakResults } from '../../core/leak/leak-results.ts';
import { runLeakCheck } from '../../core/leak/run-leak-check.ts';
import { promptsOf } from '../../core/play/script.ts';
import type { MetricSink } from '../../core/ports/metric-sink.ts';
import { builtInScenarios } from '../../core/scenario/built-in/index.ts';
import { checkValue } from '../config/check-value.ts';
import type { Config } from '../config/load-config.ts';
import { removeSnapshots } from '../run-files/remove-snapshots.ts';
import { writeLeakResults } from '../run-files/write-results.ts';
import { thisMachine } from '../system/this-machine.ts';
import { driverOf, testBuild } from './builds.ts';
import { chosenScenarios, openProject, portsOf, settingsOf } from './project.ts';
import { type LeakRequest, leakSchema } from './requests.ts';
import { type Frontend, orRecoverWith, publish, withOutput, withSinks } from './run-output.ts';

export interface LeakFrontend extends Frontend<LeakResults> {
  progress?(plan: LeakPlan): MetricSink<LeakEvent>;
}

/** Whatever can be refused is refused before anything is launched. */
export async function checkLeaks(given: LeakRequest, frontend: LeakFrontend = {}): Promise<LeakResults> {
  const project = await openProject(checkValue(given, leakSchema, () => 'checkLeaks'));
  const { request, config } = project;
  const { signal, sinks = [] } = request;
  const { scenarios: chosen, askedByName } = await chosenScenarios(project);
  const scenarios = chosen.map((scenario) =>
    askedByName || request.whole || !builtInScenarios.includes(scenario) ? scenario : abridge(scenario),
  );
  for (const scenario of scenarios) promptsOf(scenario);
  const driver = await driverOf(await testBuild(project));
  const { clock, llm } = portsOf(project);
  const plan: LeakPlan = {
    timestamp: new Date(clock.now()).toISOString(),
    machine: thisMachine(),
    build: await driver.identify(signal),
    settings: settingsOf(project),
    ...chosenMethod(request, config),
    ignore: request.ignore ?? config.memLeaks?.ignore ?? [],
    heapSnapshots: request.heapSnapshots === true,
    scenarios: scenarios.map(({ id }) => id),
    abridged: scenarios.filter((scenario) => !chosen.includes(scenario)).map(({ id }) => id),
  };

  return withOutput(request, frontend, async (output) => {
    const { folder, isKept } = output;
    const results = await withSinks(output, frontend.progress?.(plan), (own) =>
      runLeakCheck(
        { driver, llm, clock, sinks: [...own, ...sinks] },
        { plan, scenarios, askedByName, outDir: folder, signal },
      ),
    ).catch(orRecoverWith('report', output));
    await publish(results, output, frontend, () => writeLeakResults(folder, results, request));
    if (isKept && results.snapshots.length === 0) await removeSnapshots(folder);
    return results;
  });
}

export function chosenMethod(
  request: LeakRequest,
  { memLeaks }: Config,
): Pick<LeakPlan, 'mode' | 'thresholdMB'> {
  const inConfig = leakModeOf(memLeaks ?? {});
  const mode = (request.messages ?? request.iterations) === undefined ? inConfig : leakModeOf(request);
  // The config's threshold is in the unit of the config's mode.
  const configuredMB = mode.unit === inConfig.unit ? memLeaks?.leakThresholdMB : undefined;
  return { mode, thresholdMB: request.thresholdMB ?? configuredMB ?? DEFAULT_THRESHOLD_MB[mode.unit] };
}
