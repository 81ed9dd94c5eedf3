import { openingOf } from '../events.ts';
import { type JournalPorts, openJournal, type RunPorts, type ScenarioJob } from '../journal.ts';
import { promptsOf } from '../play/script.ts';
import type { HostDriver } from '../ports/host-driver.ts';
import type { MetricSink } from '../ports/metric-sink.ts';
import { needsBaseline } from './against-baseline.ts';
import { findingsIn, playedIn, type StoredLeakCheck } from './baseline-findings.ts';
import type { LeakEvent, LeakFact, LeakPlan } from './events.ts';
import { examineLaunch, type LaunchToExamine } from './examine-launch.ts';
import { LeakLog } from './leak-log.ts';
import { type LeakResults, leakResultsOf } from './leak-results.ts';

export interface LeakPorts extends RunPorts<LeakFact> {
  readonly driver: HostDriver;
  /** For the plan's baseline, unless that is stored. */
  readonly baselineDriver?: HostDriver;
}

export interface LeakCheck extends ScenarioJob {
  readonly plan: LeakPlan;
  readonly warnings?: readonly string[];
  /** An earlier check of the plan's baseline, whose work this one repeats. */
  readonly stored?: StoredLeakCheck;
}

/** Checks a build for leaks, and then its baseline if need be. A host that fails ends in results that say so. */
export async function runLeakCheck(ports: LeakPorts, check: LeakCheck): Promise<LeakResults> {
  const { plan, scenarios, stored } = check;
  for (const scenario of scenarios) promptsOf(scenario);
  const { tally: log, record } = await openLog(ports, plan, check.warnings);
  const test: LaunchToExamine = {
    ...ports,
    ...check,
    log,
    record,
    side: 'test',
    toolChoices: new Map(),
    isWorkFixed: stored !== undefined,
    only: stored?.only,
  };
  let how = await examineLaunch(test);
  if (stored) await record(findingsIn(stored, []));
  else if (ports.baselineDriver && how !== 'interrupted' && needsBaseline(log)) {
    const baselineEnd = await examineBaseline(ports.baselineDriver, test);
    if (baselineEnd !== 'finished') how = baselineEnd;
  }
  await record({ type: 'ended', how });
  return leakResultsOf(log);
}

function openLog(ports: JournalPorts<LeakFact>, plan: LeakPlan, warnings?: readonly string[]) {
  return openJournal(ports, openingOf('leak', plan, warnings), (events) => new LeakLog(events));
}

/** The same scenarios for as many steps. The run's log gets only its progress and its findings. */
async function examineBaseline(driver: HostDriver, test: LaunchToExamine): ReturnType<typeof examineLaunch> {
  const tested = leakResultsOf(test.log);
  const { baseline, mode, ...rest } = test.log.plan;
  const plan = {
    ...rest,
    ...baseline,
    mode: { ...mode, count: tested.iterations.length },
    heapSnapshots: false,
  };
  const progress: MetricSink<LeakEvent> = {
    async append(event) {
      const isStep = event.type === 'census' && event.phase === 'measured' && event.step > 0;
      const activity = isStep
        ? `${mode.unit} ${event.step} of ${plan.mode.count}`
        : event.type === 'doing' && event.activity;
      if (activity) await test.record({ type: 'doing', activity: `baseline: ${activity}` });
    },
    close: async () => {},
  };
  await test.record({ type: 'doing', activity: `launching the baseline, ${plan.build.label}` });
  const { tally: log, record } = await openLog({ clock: test.clock, sinks: [progress] }, plan);
  const scenarios = test.scenarios.filter(({ id }) => playedIn(tested).includes(id));
  const how = await examineLaunch({
    ...test,
    driver,
    log,
    record,
    scenarios,
    side: 'baseline',
    isWorkFixed: true,
    askedByName: false,
  });
  await record({ type: 'ended', how });
  const results = leakResultsOf(log);
  if (how === 'interrupted') return how;
  // One that broke off over a leak of its own has still shown that leak.
  if (results.verdict !== 'failed') {
    const files = log.all('growth').flatMap((growth) => growth.files);
    await test.record(findingsIn(results, files));
    return 'finished';
  }
  for (const failure of results.failures)
    await test.record({ type: 'failed', ...failure, cause: `In the baseline: ${failure.cause}` });
  return 'aborted';
}
