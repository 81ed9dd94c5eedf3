import type { Timed } from './events.ts';
import type { Clock } from './ports/clock.ts';
import type { MetricSink } from './ports/metric-sink.ts';

export interface JournalPorts<Fact> {
  readonly clock: Clock;
  readonly sinks: readonly MetricSink<Timed<Fact>>[];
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
