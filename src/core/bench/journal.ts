import type { Clock } from '../ports/clock.ts';
import type { MetricSink } from '../ports/metric-sink.ts';
import type { BenchEvent, BenchFact } from './events.ts';
import { RunTally } from './run-tally.ts';

/** Writes each fact to the sinks, and keeps the tally of exactly what was written. */
export class Journal {
  readonly tally: RunTally;
  readonly #clock: Clock;
  readonly #sinks: readonly MetricSink<BenchEvent>[];

  /** `earlier` is what the sinks already hold. */
  constructor(earlier: readonly BenchEvent[], clock: Clock, sinks: readonly MetricSink<BenchEvent>[]) {
    this.tally = new RunTally(earlier);
    this.#clock = clock;
    this.#sinks = sinks;
  }

  async record(fact: BenchFact): Promise<void> {
    const event = { ...fact, atMs: this.#clock.now() };
    for (const sink of this.#sinks) await sink.append(event);
    this.tally.add(event);
  }
}
