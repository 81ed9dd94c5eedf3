import { EventEmitter, once } from 'node:events';
import { type ReplyStream, refusal, type StreamEvent } from '../../core/responder/reply.ts';
import type { Encoder } from './dialects/encoder.ts';

const DROPPED = refusal(500, 'server_error', 'The script drops the connection.');

/** A reply that is played with no client, and that any number of clients may follow from its start. */
export class BackgroundReply {
  readonly #reply: ReplyStream;
  readonly #cancellation: AbortController;
  readonly #events: StreamEvent[] = [];
  readonly #changes = new EventEmitter().setMaxListeners(0);
  #isOver = false;

  /** `reply` must end when `cancellation` aborts. */
  constructor(reply: ReplyStream, cancellation: AbortController) {
    this.#reply = reply;
    this.#cancellation = cancellation;
  }

  /** Writes the reply into `encoder`, and calls `onEnd` before any client can see a whole reply end. */
  async play(encoder: Encoder, onEnd: () => void): Promise<void> {
    try {
      for await (const event of this.#reply.events) {
        this.#events.push(event);
        this.#changes.emit('change');
        if (event.kind === 'error-event') return void encoder.fail(event.error);
        if (event.kind === 'disconnect') return void encoder.fail(DROPPED);
        if (event.kind !== 'malformed-event') encoder.push(event);
      }
      encoder.end();
      onEnd();
    } catch (error) {
      if (!this.#cancellation.signal.aborted) throw error;
    } finally {
      this.#isOver = true;
      this.#changes.emit('change');
    }
  }

  cancel(): void {
    if (!this.#isOver) this.#cancellation.abort();
  }

  /** `signal` aborts when this one client leaves. */
  follow(signal: AbortSignal): ReplyStream {
    return { ...this.#reply, events: this.#replay(signal) };
  }

  async *#replay(signal: AbortSignal): AsyncGenerator<StreamEvent> {
    for (let index = 0; index < this.#events.length || !this.#isOver; ) {
      const event = this.#events[index];
      if (event) {
        index += 1;
        yield event;
      } else await once(this.#changes, 'change', { signal });
    }
  }
}
