import { ChatrigError } from '../core/errors.ts';
import type { MetricSink } from '../core/ports/metric-sink.ts';

/** Keeps events as a file would give them back: copied through JSON. */
export class InMemorySink<Event> implements MetricSink<Event> {
  readonly events: Event[] = [];
  #closed = false;

  async append(event: Event): Promise<void> {
    if (this.#closed) throw new ChatrigError('output', 'The sink is closed.');
    this.events.push(JSON.parse(JSON.stringify(event)));
  }

  async close(): Promise<void> {
    this.#closed = true;
  }
}
