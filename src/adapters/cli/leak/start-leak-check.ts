import { join } from 'node:path';
import { abridge } from '../../../core/leak/abridge.ts';
import {
  DEFAULT_THRESHOLD_MB,
  type LeakEvent,
  type LeakPlan,
  leakModeOf,
} from '../../../core/leak/events.ts';
import { runLeakCheck } from '../../../core/leak/run-leak-check.ts';
import { promptsOf } from '../../../core/play/script.ts';
import { builtInScenarios } from '../../../core/scenario/built-in/index.ts';
import { type Config, loadConfig } from '../../config/load-config.ts';
import { hostForBuild } from '../../host/host-for-build.ts';
import { MockServerLlm } from '../../mock-server/mock-server-llm.ts';
import { quoted } from '../../reports/wording.ts';
import { JsonLinesSink } from '../../run-files/json-lines-sink.ts';
import { removeSnapshots } from '../../run-files/remove-snapshots.ts';
import { EVENTS_FILE } from '../../run-files/run-folder.ts';
import { LeakProgressSink } from '../../sinks/leak-progress-sink.ts';
import { ProgressDisplay } from '../../sinks/progress-display.ts';
import { SystemClock } from '../../system/system-clock.ts';
import { thisMachine } from '../../system/this-machine.ts';
import { EXIT, type ExitCode } from '../command.ts';
import { chosenBuild, chosenSettings, type HostFlags, hostOptions } from '../host-flags.ts';
import { inRunFolder, orRecoverWith } from '../in-run-folder.ts';
import { shownPath } from '../output.ts';
import { chosenScenarios, type ScenarioFlags } from '../scenario-flags.ts';
import { publishLeak } from './publish-leak.ts';

export interface LeakFlags extends HostFlags, ScenarioFlags {
  readonly iterations?: number;
  readonly messages?: number;
  readonly threshold?: number;
  readonly whole?: boolean;
  readonly heapSnapshots?: boolean;
  readonly ci?: boolean;
}

/** Wires the real adapters to the leak check. Whatever can be refused is refused before anything is launched. */
export async function startLeakCheck(flags: LeakFlags, signal: AbortSignal): Promise<ExitCode> {
  const config = await loadConfig(flags.config);
  const { scenarios: chosen, askedByName } = await chosenScenarios(flags, config);
  const scenarios = chosen.map((scenario) =>
    askedByName || flags.whole || !builtInScenarios.includes(scenario) ? scenario : abridge(scenario),
  );
  for (const scenario of scenarios) promptsOf(scenario);
  const { name, cwd } = chosenBuild(flags, config);
  const driver = hostForBuild(name, { ...(await hostOptions(flags, config)), cwd });
  const plan: LeakPlan = {
    timestamp: new Date().toISOString(),
    machine: thisMachine(),
    build: await driver.identify(signal),
    settings: chosenSettings(flags, config),
    ...chosenMethod(flags, config),
    ignore: config.memLeaks?.ignore ?? [],
    heapSnapshots: flags.heapSnapshots === true,
    scenarios: scenarios.map(({ id }) => id),
    abridged: scenarios.filter((scenario) => !chosen.includes(scenario)).map(({ id }) => id),
  };

  return inRunFolder(flags.out, async (folder) => {
    const orReport = orRecoverWith(`chatrig report ${quoted(shownPath(folder))}`);
    const clock = new SystemClock();
    const sinks = [
      new JsonLinesSink<LeakEvent>(join(folder, EVENTS_FILE)),
      new LeakProgressSink(new ProgressDisplay(process.stderr), plan.mode),
    ];
    const results = await runLeakCheck(
      { driver, llm: new MockServerLlm({ ...config.mock, clock }), clock, sinks },
      { plan, scenarios, askedByName, outDir: folder, signal },
    )
      .finally(() => Promise.all(sinks.map((sink) => sink.close())))
      .catch(orReport);
    const exitCode = await publishLeak(results, { ...flags, folder }).catch(orReport);
    if (results.snapshots.length === 0) await removeSnapshots(folder);
    return results.interrupted ? EXIT.interrupted : exitCode;
  });
}

export function chosenMethod(flags: LeakFlags, { memLeaks }: Config): Pick<LeakPlan, 'mode' | 'thresholdMB'> {
  const inConfig = leakModeOf(memLeaks ?? {});
  const mode = (flags.messages ?? flags.iterations) === undefined ? inConfig : leakModeOf(flags);
  // The config's threshold is in the unit of the config's mode.
  const configuredMB = mode.unit === inConfig.unit ? memLeaks?.leakThresholdMB : undefined;
  return { mode, thresholdMB: flags.threshold ?? configuredMB ?? DEFAULT_THRESHOLD_MB[mode.unit] };
}
