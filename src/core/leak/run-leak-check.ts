import { ChatrigError, isHostFailure } from '../errors.ts';
import { openJournal } from '../journal.ts';
import { failureOf, failureOnScreen } from '../play/failure.ts';
import { GREETING, greet, unplayableError, whyUnplayable } from '../play/greeting.ts';
import { LiveHost } from '../play/live-host.ts';
import { promptsOf } from '../play/script.ts';
import type { Clock } from '../ports/clock.ts';
import type { HostDriver } from '../ports/host-driver.ts';
import type { Llm } from '../ports/llm.ts';
import type { MetricSink } from '../ports/metric-sink.ts';
import type { Scenario } from '../scenario/scenario.ts';
import { LEAK_FORMAT_VERSION, type LeakEvent, type LeakFact, type LeakPlan } from './events.ts';
import { Examination } from './examination.ts';
import { LeakLog } from './leak-log.ts';
import { type LeakResults, leakResultsOf } from './leak-results.ts';
import { cycles, messages, whyUnrepeatable } from './workload.ts';

export interface LeakPorts {
  readonly driver: HostDriver;
  readonly llm: Llm;
  readonly clock: Clock;
  readonly sinks: readonly MetricSink<LeakEvent>[];
}

export interface LeakCheck {
  readonly plan: LeakPlan;
  readonly scenarios: readonly Scenario[];
  /** The user named the scenarios, so one that the host cannot play is an error, not a skip. */
  readonly askedByName?: boolean;
  /** Where the host writes screenshots and snapshots. */
  readonly outDir: string;
  /** Ends the check early. The samples so far are kept, and the results say `interrupted`. */
  readonly signal?: AbortSignal;
}

type Recorder = (fact: LeakFact) => Promise<void>;

/** Checks one launch of a build for leaks. A host that fails ends in results that say so. */
export async function runLeakCheck(ports: LeakPorts, check: LeakCheck): Promise<LeakResults> {
  const { driver, llm, clock } = ports;
  const { plan, scenarios, outDir, signal } = check;
  for (const scenario of scenarios) promptsOf(scenario);

  const started: LeakFact = { type: 'leak-started', formatVersion: LEAK_FORMAT_VERSION, plan };
  const { tally: log, record } = await openJournal<LeakFact, LeakLog>(
    ports,
    [started],
    (events) => new LeakLog(events),
  );

  let live: LiveHost | undefined;
  try {
    live = await LiveHost.launch(driver, llm, [GREETING, ...scenarios], {
      settings: plan.settings,
      failureScreenshotPath: `${outDir}/failures/launch.png`,
      signal,
    });
    const { host } = live;
    await record({ type: 'launched', resetReloads: host.chat.resetReloads });
    const playable = await playableOn(live, check, record);
    const onPlay = (id: string): Promise<void> => record({ type: 'playing', scenario: id });
    const workload =
      plan.mode.unit === 'cycle'
        ? cycles(live, playable, onPlay)
        : messages(live, playable, plan.mode.count, onPlay);
    await new Examination({ host, workload, clock, log, record, outDir, signal }).run();
    await record({ type: 'ended', how: 'finished' });
  } catch (error) {
    if (!signal?.aborted) {
      if (!isHostFailure(error)) throw error;
      const failure = live
        ? await failureOnScreen(error, live.host.screen, outDir, 'failures/leak.png')
        : failureOf(error);
      const isKnown = log.all('failed').some(({ cause }) => cause === failure.cause);
      if (!isKnown) await record({ type: 'failed', ...failure });
    }
    await record({ type: 'ended', how: signal?.aborted ? 'interrupted' : 'aborted' });
  } finally {
    await live?.close();
  }
  return leakResultsOf(log);
}

async function playableOn(live: LiveHost, check: LeakCheck, record: Recorder): Promise<Scenario[]> {
  await greet(live);
  await live.host.chat.reset();
  const playable: Scenario[] = [];
  for (const scenario of check.scenarios) {
    const reason = whyUnplayable(scenario, live) ?? whyUnrepeatable(scenario, check.plan.mode);
    if (reason === undefined) playable.push(scenario);
    else if (check.askedByName) throw unplayableError(scenario, reason);
    else await record({ type: 'skipped', scenario: scenario.id, reason });
  }
  if (playable.length === 0) throw new ChatrigError('host', 'The host can play none of the scenarios.');
  return playable;
}
