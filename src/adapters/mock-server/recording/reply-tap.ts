import { createParser } from 'eventsource-parser';
import type { Clock } from '../../../core/ports/clock.ts';
import type { ModelTurn } from '../../../core/scenario/scenario.ts';
import { TurnRecorder } from './turn-recorder.ts';

/** Notes a reply's events, each with its time, as its bytes pass. They are read later, so as not to hold them up. */
export class ReplyTap {
  readonly #clock: Clock;
  readonly #startMs: number;
  readonly #decoder = new TextDecoder();
  readonly #events: { readonly data: string; readonly atMs: number }[] = [];
  readonly #parser = createParser({ onEvent: ({ data }) => this.#note(data) });
  readonly #isInLines: boolean;
  #text = '';

  /** Times count from now. With `isInLines`, each line is an event. */
  constructor(clock: Clock, isInLines: boolean) {
    this.#isInLines = isInLines;
    this.#clock = clock;
    this.#startMs = clock.now();
  }

  feed(bytes: Uint8Array): void {
    const text = this.#decoder.decode(bytes, { stream: true });
    if (this.#isInLines) {
      const lines = (this.#text + text).split('\n');
      this.#text = lines.pop() ?? '';
      for (const line of lines) this.#note(line);
      return;
    }
    this.#parser.feed(text);
    if (this.#events.length === 0) this.#text += text;
  }

  /** Throws an error that says why the reply cannot be a turn. */
  finish(): { readonly turn: ModelTurn; readonly replyId: string | undefined } {
    this.#parser.feed('\n\n');
    // With no event in it, the body is a reply that was not streamed.
    if (this.#events.length === 0) this.#note(this.#text);
    const recorder = new TurnRecorder();
    for (const { data, atMs } of this.#events) recorder.add(data, () => atMs);
    const turn = recorder.turn();
    const first: { id?: string; response?: { id?: string } } = JSON.parse(this.#events[0]?.data ?? '{}');
    return { turn, replyId: first.response?.id ?? first.id };
  }

  #note(data: string): void {
    this.#events.push({ data, atMs: this.#clock.now() - this.#startMs });
  }
}
