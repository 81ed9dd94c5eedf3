import { openJournal } from '../journal.ts';
import { promptsOf } from '../play/script.ts';
import type { Clock } from '../ports/clock.ts';
import type { HostDriver } from '../ports/host-driver.ts';
import type { Llm } from '../ports/llm.ts';
import type { MetricSink } from '../ports/metric-sink.ts';
import type { Scenario } from '../scenario/scenario.ts';
import { type DiagnosticsOptions, diagnose } from './diagnose.ts';
import type { BenchEvent, BenchFact, Ending } from './events.ts';
import { HostPool } from './host-pool.ts';
import type { BenchResults } from './results/bench-results.ts';
import { resultsOf } from './results/results-of.ts';
import { RunTally } from './run-tally.ts';
import { Sampler } from './sampler.ts';

export interface BenchPorts {
  readonly test: HostDriver;
  readonly baseline?: HostDriver;
  readonly llm: Llm;
  readonly clock: Clock;
  readonly sinks: readonly MetricSink<BenchEvent>[];
}

export interface BenchRun {
  /** The events that the sinks already hold, when a run is resumed. */
  readonly earlier?: readonly BenchEvent[];
  /** What `openRun` or `resumeRun` gave. */
  readonly opening: readonly BenchFact[];
  readonly scenarios: readonly Scenario[];
  /** The user named the scenarios, so one that the host cannot play is an error, not a skip. */
  readonly askedByName?: boolean;
  /** The config's `tools`. */
  readonly tools?: readonly string[];
  /** Where hosts write screenshots and diagnostics. */
  readonly outDir: string;
  readonly diagnostics?: DiagnosticsOptions;
  /** Ends the run early. The samples so far are kept, and the results say `interrupted`. */
  readonly signal?: AbortSignal;
}

/** Measures a build, and compares it with its baseline if the plan has one. */
export async function runBench(ports: BenchPorts, run: BenchRun): Promise<BenchResults> {
  const { clock, llm } = ports;
  const { scenarios, outDir, signal } = run;
  for (const scenario of scenarios) promptsOf(scenario);

  const tallyOf = (opening: BenchEvent[]): RunTally => new RunTally([...(run.earlier ?? []), ...opening]);
  const journal = await openJournal<BenchFact, RunTally>(ports, run.opening, tallyOf);

  const setup = { drivers: ports, llm, clock, scenarios, journal, outDir, signal };
  const pool = new HostPool(setup);
  let how: Ending;
  try {
    const finished = await new Sampler(
      { ...setup, askedByName: run.askedByName === true, tools: run.tools },
      pool,
    ).run();
    if (finished) await diagnose(setup, pool, run.diagnostics ?? {});
    how = finished ? 'finished' : 'aborted';
  } catch (error) {
    if (!signal?.aborted) throw error;
    how = 'interrupted';
  } finally {
    await pool.clear();
  }
  await journal.record({ type: 'ended', how });
  return resultsOf(journal.tally);
}
