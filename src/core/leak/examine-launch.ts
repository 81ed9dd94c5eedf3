import { ChatrigError, isHostFailure } from '../errors.ts';
import { failureOf } from '../play/failure.ts';
import { LiveChat } from '../play/live-chat.ts';
import {
  type Fit,
  fitTo,
  unplayableError,
  whyForbidden,
  whyTrialFails,
  whyUnplayable,
} from '../play/playable.ts';
import { promptsOf } from '../play/script.ts';
import { type ToolChoice, withTools } from '../play/tool-choice.ts';
import type { Clock } from '../ports/clock.ts';
import type { HostDriver } from '../ports/host-driver.ts';
import type { Llm } from '../ports/llm.ts';
import type { Scenario } from '../scenario/scenario.ts';
import type { LeakFact, LeakMethod } from './events.ts';
import { Examination } from './examination.ts';
import { findingOf } from './judge.ts';
import type { LeakLog } from './leak-log.ts';
import { unitOf } from './measure.ts';
import { inOneConversation } from './plan.ts';
import { type Series, seriesOf } from './suspicions.ts';
import { warmUpInTurn } from './warm-up.ts';
import { cycles, messages, playRound, type Workload, whyUnrepeatable } from './workload.ts';

const LIST_GROWS =
  'every cycle lengthens the list of chats, until an entry may be out of reach; name it with --scenario';

export interface LaunchToExamine {
  readonly driver: HostDriver;
  readonly llm: Llm;
  readonly clock: Clock;
  readonly log: LeakLog;
  readonly record: (fact: LeakFact) => Promise<void>;
  readonly scenarios: readonly Scenario[];
  readonly askedByName?: boolean;
  /** The config's `tools`. */
  readonly tools?: readonly string[];
  /** By scenario. The build that is examined first fills it in, for the other to play the same. */
  readonly toolChoices: Map<string, ToolChoice | undefined>;
  /** Another check played just these scenarios in each step, so this one must. */
  readonly isWorkFixed: boolean;
  /** That check had been cut down to this scenario. */
  readonly only?: string;
  readonly side: 'test' | 'baseline';
  readonly outDir: string;
  readonly signal?: AbortSignal;
}

/** Launches a build, examines it and closes it. A host that fails is recorded, and ends it as `aborted`. */
export async function examineLaunch(setup: LaunchToExamine): Promise<'finished' | 'interrupted' | 'aborted'> {
  const { driver, llm, clock, log, record, scenarios, side, outDir, signal } = setup;
  const screenshot = (name: string): string => `failures/${side === 'test' ? name : `baseline-${name}`}.png`;
  let live: LiveChat | undefined;
  const launch = async (): Promise<LiveChat> => {
    await live?.close();
    live = undefined;
    live = await LiveChat.launch({
      ...{ driver, llm, clock, scenarios, greets: true },
      settings: log.plan.settings,
      failureScreenshotPath: `${outDir}/${screenshot('launch')}`,
      signal,
    });
    if (!live.host.memory)
      throw new ChatrigError('usage', 'This host has no "memory", which a leak check reads.');
    const resetReloads = !live.canLeave;
    if (log.all('launched').length === 0)
      await record({
        type: 'launched',
        resetReloads,
        method: resetReloads ? withoutReloads(setup) : undefined,
      });
    return live;
  };
  try {
    await warmUpAndExamine(...(await launchAndFit(launch, setup)), setup);
    return 'finished';
  } catch (error) {
    if (signal?.aborted) return 'interrupted';
    if (!isHostFailure(error)) throw error;
    const failure = live ? await live.failureOf(error, outDir, screenshot('leak')) : failureOf(error);
    const isKnown = log.all('failed').some(({ cause }) => cause === failure.cause);
    if (!isKnown) await record({ type: 'failed', ...failure });
    return 'aborted';
  } finally {
    await live?.close();
  }
}

function withoutReloads({ log: { plan }, scenarios, isWorkFixed }: LaunchToExamine): LeakMethod | undefined {
  if (plan.mode.unit === 'message') return undefined;
  if (isWorkFixed)
    throw new ChatrigError(
      'host',
      'A new chat reloads its page, so it cannot play the cycles of the other side.',
      {
        hint: 'Give both a "surface.newChat", or check both with --messages.',
      },
    );
  const method = inOneConversation(plan, 1);
  const repeatable = scenarios.filter((each) => whyUnrepeatable(each, method.mode) === undefined);
  return inOneConversation(plan, repeatable.flatMap(promptsOf).length);
}

async function warmUpAndExamine(
  live: LiveChat,
  scenarios: readonly Scenario[],
  setup: LaunchToExamine,
): Promise<void> {
  const { log, record, side, outDir } = setup;
  const { mode, thresholdMB } = log.plan;
  const snapshotFolder = side === 'test' ? 'diagnostics' : 'diagnostics/baseline';
  const examine = (workload: Workload, only?: string): Promise<void> =>
    new Examination({ live, workload, log, record, outDir, snapshotFolder }).run(only);
  const onPlay = (id: string): Promise<void> => record({ type: 'playing', scenario: id });
  const whole =
    mode.unit === 'cycle' ? cycles(live, scenarios, onPlay) : messages(live, scenarios, mode.count, onPlay);
  await record({ type: 'doing', activity: 'warming up' });
  if (mode.unit === 'message' || setup.isWorkFixed) await playRound(whole);
  else {
    const alone = (scenario: Scenario): Workload => cycles(live, [scenario], onPlay);
    const play = (scenario: Scenario): Promise<void> => playRound(alone(scenario));
    for await (const heavy of warmUpInTurn(scenarios, play, live.memory, thresholdMB)) {
      await record({ type: 'doing', activity: `memory rises steeply, so checking ${heavy.id} alone` });
      await examine(alone(heavy), heavy.id);
      const isHeavyLeak = (series: Series): boolean =>
        unitOf(series.measure) === 'MB' && findingOf(series, log) === 'leak';
      if (seriesOf(log).some(isHeavyLeak)) return;
      await record({ type: 'doing', activity: 'that was no leak, so going on with all scenarios' });
    }
  }
  await examine(whole, setup.only);
}

/** Gives a launch, and the scenarios that it can play. */
async function launchAndFit(
  launch: () => Promise<LiveChat>,
  setup: LaunchToExamine,
): Promise<[LiveChat, Scenario[]]> {
  let live = await launch();
  const playable: Scenario[] = [];
  for (const scenario of setup.scenarios) {
    const { toolChoices, tools: named } = setup;
    const isSettled = toolChoices.has(scenario.id);
    const settled = toolChoices.get(scenario.id);
    const fit: Fit = isSettled
      ? {
          tools: settled,
          reason:
            whyForbidden(live, scenario, settled, named) ?? whyUnplayable(withTools(scenario, settled), live),
        }
      : fitTo(live, scenario, named);
    toolChoices.set(scenario.id, fit.tools);
    const fitted = withTools(scenario, fit.tools);
    let reason = fit.reason ?? whyUnrepeatable(fitted, setup.log.plan.mode);
    if (fitted.chat?.kind === 'reopened' && !setup.askedByName) reason ??= LIST_GROWS;
    if (reason === undefined && fit.needsTrial && !setup.askedByName) {
      reason = await whyTrialFails(live, fitted);
      // A trial that failed may have left it in any state.
      if (reason === undefined) await live.reset();
      else live = await launch();
    }
    if (reason === undefined) playable.push(fitted);
    else if (setup.askedByName) throw unplayableError(scenario, reason);
    else if (setup.isWorkFixed) {
      throw new ChatrigError('host', `It cannot play ${scenario.id}, as the other build did: ${reason}.`, {
        hint: 'Name the scenarios that both can play with --scenario.',
      });
    } else await setup.record({ type: 'skipped', scenario: scenario.id, reason });
  }
  if (playable.length === 0) throw new ChatrigError('host', 'The host can play none of the scenarios.');
  return [live, playable];
}
