import type { Page } from 'playwright';
import type { Readings } from '../../core/metrics/readings.ts';
import { takeSample } from '../../core/metrics/take-sample.ts';
import { GREETING, greet } from '../../core/play/greeting.ts';
import { LiveChat } from '../../core/play/live-chat.ts';
import { type Fit, fitTo, unplayableError } from '../../core/play/playable.ts';
import { promptsOf } from '../../core/play/script.ts';
import { hasBuiltInCalls, withTools } from '../../core/play/tool-choice.ts';
import type { HostDriver } from '../../core/ports/host-driver.ts';
import type { Llm } from '../../core/ports/llm.ts';
import { scenarioNamed } from '../../core/scenario/built-in/index.ts';
import type { Scenario } from '../../core/scenario/scenario.ts';
import type { BuildOptions } from '../config/app-schema.ts';
import type { RequestOf } from '../config/option.ts';
import { LAUNCH } from '../config/options.ts';
import type { PageHost } from '../page/page-host-driver.ts';
import { throwMasked } from '../system/secrets.ts';
import { driverOf, realTestBuild } from './builds.ts';
import { idOf, knownScenarios, openProject, type Project, portsOf } from './project.ts';

export type LaunchHostRequest = RequestOf<typeof LAUNCH> & { readonly build?: string | BuildOptions };

/** A running chat UI that answers from the mock. */
export interface LaunchedHost {
  readonly page: Page;
  /** Plays a scenario into a new conversation and reads every metric. Rejects if the play does not count. */
  play(scenarioId: string): Promise<Readings>;
  /** Safe to call twice. */
  close(): Promise<void>;
}

export async function launchHost(request: LaunchHostRequest): Promise<LaunchedHost> {
  const project = await openProject('launchHost', LAUNCH, request);
  return launchWith(await driverOf(await realTestBuild(project)), project);
}

export async function launchWith(
  driver: HostDriver,
  project: Project<typeof LAUNCH>,
  llm?: Llm,
): Promise<LaunchedHost> {
  const { options, request } = project;
  const { settings, signal } = options;
  const scenarios = (request.scenarios && options.scenarios) ?? [];
  const [ports, served] = [
    portsOf({ ...options, llm }),
    await knownScenarios(options.scenarioFiles, scenarios),
  ];
  for (const scenario of scenarios) promptsOf(scenarioNamed(idOf(scenario), served));
  await driver.identify(signal);
  const live = await LiveChat.launch({ driver, ...ports, scenarios: served, settings, signal });
  const fitted = async (scenario: Scenario): Promise<Fit> => {
    if (live.mock.offeredTools.length === 0) await live.reset().then(() => greet(live));
    return fitTo(live, scenario, project.config.tools);
  };
  const play = async (scenarioId: string): Promise<Readings> => {
    const scenario = scenarioId === GREETING.id ? GREETING : scenarioNamed(scenarioId, served);
    const { tools, reason }: Fit = hasBuiltInCalls(scenario) ? await fitted(scenario) : {};
    if (reason !== undefined) throw unplayableError(scenario, reason);
    return (await takeSample(live, withTools(scenario, tools))).readings;
  };
  return {
    page: (live.host as PageHost).page,
    play: (id) => play(id).catch(throwMasked),
    close: () => live.close(),
  };
}
