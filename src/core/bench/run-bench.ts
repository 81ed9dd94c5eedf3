import { openJournal, type RunPorts, type ScenarioJob } from '../journal.ts';
import { promptsOf } from '../play/script.ts';
import type { HostDriver } from '../ports/host-driver.ts';
import { type DiagnosticsOptions, diagnose } from './diagnose.ts';
import type { BenchEvent, BenchFact, RunEnding } from './events.ts';
import type { BenchResults } from './results/bench-results.ts';
import { resultsOf } from './results/results-of.ts';
import { playRounds } from './rounds.ts';
import { RunTally } from './run-tally.ts';
import { GaveUp, Sampler } from './sampler.ts';
import { SideHosts, type SideHostsSetup } from './side-hosts.ts';

export interface BenchPorts extends RunPorts<BenchFact>, Pick<SideHostsSetup, 'machineLoad'> {
  readonly test: HostDriver;
  readonly baseline?: HostDriver;
}

export interface BenchRun extends ScenarioJob {
  /** The events that the sinks already hold, when a run is resumed. */
  readonly earlier?: readonly BenchEvent[];
  /** What `openRun` or `resumeRun` gave. */
  readonly opening: readonly BenchFact[];
  readonly diagnostics?: DiagnosticsOptions;
  /** Cuts short a play that runs past the budget. That takes a timer, to which a virtual clock would jump. */
  readonly cutsOverruns?: boolean;
}

/** Measures a build, and compares it with its baseline if the plan has one. */
export async function runBench(ports: BenchPorts, run: BenchRun): Promise<BenchResults> {
  const { clock, llm, machineLoad } = ports;
  const { scenarios, outDir } = run;
  for (const scenario of scenarios) promptsOf(scenario);
  const tallyOf = (opening: BenchEvent[]): RunTally => new RunTally([...(run.earlier ?? []), ...opening]);
  const journal = await openJournal<BenchFact, RunTally>(ports, run.opening, tallyOf);

  const { budget } = journal.tally;
  const { profile, heapSnapshots } = run.diagnostics ?? {};
  const overrun = new AbortController();
  const timer = new AbortController();
  if (budget && run.cutsOverruns) {
    clock.sleepUntil(budget.cutAtMs, timer.signal).then(
      () => overrun.abort(new Error('The budget has run out.')),
      () => {},
    );
  }
  const signal = AbortSignal.any([overrun.signal, ...(run.signal ? [run.signal] : [])]);
  const setup = { drivers: ports, llm, clock, machineLoad, scenarios, journal, outDir, signal };
  const hosts = new SideHosts(setup);
  let how: RunEnding;
  try {
    const sampler = new Sampler({ ...setup, askedByName: run.askedByName, tools: run.tools }, hosts);
    const played = new Map(scenarios.map((each) => [journal.tally.scenario(each.id), each]));
    how = await playRounds(journal, played, clock, sampler);
    // Files that the user asked for come on top of the budget.
    if (profile || heapSnapshots) timer.abort();
    await diagnose(setup, hosts, run.diagnostics ?? {});
  } catch (error) {
    if (signal.aborted) how = run.signal?.aborted ? 'interrupted' : 'out-of-time';
    else if (error instanceof GaveUp) how = 'aborted';
    else throw error;
  } finally {
    timer.abort();
    await hosts.clear();
  }
  await journal.record({ type: 'ended', how });
  return resultsOf(journal.tally);
}
