import type { Timed } from './events.ts';
import type { Clock } from './ports/clock.ts';
import type { Llm } from './ports/llm.ts';
import type { MetricSink } from './ports/metric-sink.ts';
import type { Scenario } from './scenario/scenario.ts';

export interface JournalPorts<Fact> {
  readonly clock: Clock;
  readonly sinks: readonly MetricSink<Timed<Fact>>[];
}

export interface RunPorts<Fact> extends JournalPorts<Fact> {
  readonly llm: Llm;
}

/** What `bench` and `leak` play, and where. */
export interface ScenarioJob {
  readonly scenarios: readonly Scenario[];
  /** The user named the scenarios, so one that the host cannot play is an error, not a skip. */
  readonly askedByName?: boolean;
  /** The config's `tools`. */
  readonly tools?: readonly string[];
  /** Where hosts write screenshots, profiles and snapshots. */
  readonly outDir: string;
  /** Ends the run early. The samples so far are kept, and the results say `interrupted`. */
  readonly signal?: AbortSignal;
}

/** Writes each fact of a run to the sinks, and keeps the tally of exactly what was written. */
export interface Journal<Fact, Tally> {
  readonly tally: Tally;
  record(fact: Fact): Promise<void>;
}

/** Writes the facts that a run opens with. `tallyOf` gets them as events. */
export async function openJournal<Fact, Tally extends { add(event: Timed<Fact>): void }>(
  { clock, sinks }: JournalPorts<Fact>,
  opening: readonly Fact[],
  tallyOf: (opening: Timed<Fact>[]) => Tally,
): Promise<Journal<Fact, Tally>> {
  async function write(fact: Fact): Promise<Timed<Fact>> {
    const event = { ...fact, atMs: clock.now() };
    for (const sink of sinks) await sink.append(event);
    return event;
  }
  const events: Timed<Fact>[] = [];
  for (const fact of opening) events.push(await write(fact));
  const tally = tallyOf(events);
  return { tally, record: async (fact) => tally.add(await write(fact)) };
}
