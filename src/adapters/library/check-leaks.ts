import { ChatrigError } from '../../core/errors.ts';
import { playedIn, type StoredLeakCheck } from '../../core/leak/baseline-findings.ts';
import {
  DEFAULT_THRESHOLD_MB,
  inOneConversation,
  type LeakEvent,
  type LeakPlan,
  leakModeOf,
} from '../../core/leak/events.ts';
import type { LeakResults } from '../../core/leak/leak-results.ts';
import { runLeakCheck } from '../../core/leak/run-leak-check.ts';
import { abridge } from '../../core/play/abridge.ts';
import { promptsOf } from '../../core/play/script.ts';
import type { MetricSink } from '../../core/ports/metric-sink.ts';
import { builtInScenarios } from '../../core/scenario/built-in/index.ts';
import { checkValue } from '../config/check-value.ts';
import type { Config } from '../config/load-config.ts';
import { readLeakResults } from '../run-files/read-leak-results.ts';
import { removeSnapshots } from '../run-files/remove-snapshots.ts';
import { writeLeakResults } from '../run-files/write-results.ts';
import { thisMachine } from '../system/this-machine.ts';
import { checkBaselineChoice } from './baseline-choice.ts';
import { liveSides, staleBuildWarnings } from './bench/live-sides.ts';
import { chosenScenarios, openProject, portsOf } from './project.ts';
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
  checkBaselineChoice(request);
  const file = request.baseline;
  const stored = file === undefined ? undefined : await readLeakResults(file);
  const { scenarios: known, askedByName } = await chosenScenarios(project);
  // A built-in scenario that is newer than the stored check is left out, so that the two still match.
  const chosen = known.filter(
    (each) =>
      askedByName || !stored || !builtInScenarios.includes(each) || stored.scenarios.includes(each.id),
  );
  const scenarios = chosen.map((scenario) =>
    askedByName || request.whole || !builtInScenarios.includes(scenario) ? scenario : abridge(scenario),
  );
  for (const scenario of scenarios) promptsOf(scenario);
  const asked = chosenMethod(request, config);
  // That check had no New Chat control, and so stayed in one conversation.
  const method =
    stored?.resetReloads && stored.mode.unit === 'message' && asked.mode.unit === 'cycle'
      ? { ...inOneConversation(asked, 1), mode: stored.mode }
      : asked;
  const work = {
    scenarios: scenarios.map(({ id }) => id),
    abridged: scenarios.filter((scenario) => !chosen.includes(scenario)).map(({ id }) => id),
  };
  if (stored) checkSameWork(stored, { ...work, ...method }, `${file}`);
  // The config's baseline for bench is not one for leak, which would then pass what it has always failed.
  const perfRegression = { baselineBuild: config.memLeaks?.baselineBuild };
  const sides = await liveSides({ ...project, config: { ...config, perfRegression } });
  const { test } = sides;
  for (const warning of staleBuildWarnings(sides)) request.onStatus?.(warning);
  const baseline = stored ? undefined : sides.baseline;
  const { clock, llm } = portsOf(project);
  const plan: LeakPlan = {
    timestamp: new Date(clock.now()).toISOString(),
    machine: thisMachine(),
    ...test.subject,
    ...method,
    ignore: request.ignore ?? config.memLeaks?.ignore ?? [],
    heapSnapshots: request.heapSnapshots === true,
    ...work,
    baseline: stored ? { build: stored.build, settings: stored.settings, file } : baseline?.subject,
  };
  const played = scenarios.filter(({ id }) => !stored || playedIn(stored).includes(id));

  return withOutput(request, frontend, async (output) => {
    const { folder, isKept } = output;
    const results = await withSinks(output, frontend.progress?.(plan), (own) =>
      runLeakCheck(
        { driver: test.driver, baselineDriver: baseline?.driver, llm, clock, sinks: [...own, ...sinks] },
        { plan, scenarios: played, stored, askedByName, tools: config.tools, outDir: folder, signal },
      ),
    ).catch(orRecoverWith('report', output));
    await publish(results, output, frontend, () => writeLeakResults(folder, results, request));
    if (isKept && results.snapshots.length === 0) await removeSnapshots(folder);
    return results;
  });
}

function checkSameWork(
  stored: StoredLeakCheck,
  own: Pick<LeakPlan, 'mode' | 'scenarios' | 'abridged'>,
  file: string,
): void {
  const workOf = ({ mode, scenarios, abridged }: typeof own): string => {
    const ids = scenarios.map((id) => (abridged.includes(id) ? `${id} (abridged)` : id));
    return `${mode.unit === 'cycle' ? 'cycles' : `${mode.count} messages`} of ${ids.join(', ')}`;
  };
  if (workOf(stored) === workOf(own)) return;
  throw new ChatrigError(
    'usage',
    `${file} is a check of ${workOf(stored)}, and this is one of ${workOf(own)}.`,
    {
      hint: 'Give both the same --scenario, --messages and --whole, or use --baseline-build.',
    },
  );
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
