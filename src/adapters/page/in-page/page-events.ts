import type { PageEvents, Span } from '../../../core/ports/instruments.ts';
import { afterNextFrame } from './after-frame.ts';
import { watchLongFrames } from './long-frames.ts';
import { markClock } from './mark-clock.ts';

/** Collects the input, marks, long tasks and long frames of one reply. */
export class EventCollector {
  submittedAtMs: number | undefined;
  /** The first click after the submit. */
  clickedAtMs: number | undefined;
  readonly #keyLatenciesMs: number[] = [];
  readonly #entries: PerformanceEntry[] = [];
  readonly #observer = new PerformanceObserver((list) => this.#keep(list.getEntries()));
  readonly #longFrames = watchLongFrames();
  readonly #listening = new AbortController();

  constructor() {
    const options = { capture: true, passive: true, signal: this.#listening.signal };
    addEventListener('keydown', (event) => this.#onKey(event), options);
    addEventListener('pointerdown', (event) => this.#onClick(event), options);
    // An observer sees marks even when the app clears them at once, as VS Code does.
    this.#observer.observe({ entryTypes: ['mark', 'longtask'] });
  }

  /** Stops listening, and gives what happened within the span. */
  finish(span: Span): PageEvents {
    this.#keep(this.#observer.takeRecords());
    this.#observer.disconnect();
    this.#listening.abort();
    const isWithin = ({ startMs, endMs }: Span): boolean => endMs > span.startMs && startMs < span.endMs;
    const longTasks = this.#entries
      .filter((entry) => entry.entryType === 'longtask')
      .map((entry) => ({ startMs: entry.startTime, endMs: entry.startTime + entry.duration }))
      .filter(isWithin);
    return {
      marks: this.#entries
        .filter((entry) => entry.entryType === 'mark' && entry.startTime >= span.startMs)
        .map((entry) => ({ name: entry.name, atMs: entry.startTime })),
      longFrames: this.#longFrames(longTasks.length > 0)?.filter(isWithin),
      longTasks,
      keyLatenciesMs: this.#keyLatenciesMs,
    };
  }

  #keep(entries: readonly PerformanceEntry[]): void {
    for (const entry of entries) {
      if (entry.entryType !== 'mark' || entry.name.startsWith('code/chat/')) this.#entries.push(entry);
    }
  }

  // An event's own time stamp includes the time that it waited for a busy main thread.
  #onKey({ key, timeStamp }: KeyboardEvent): void {
    if (this.submittedAtMs !== undefined) {
      afterNextFrame(() => this.#keyLatenciesMs.push(performance.now() - timeStamp));
    } else if (key === 'Enter') this.#onSubmit(timeStamp);
  }

  #onClick({ timeStamp }: PointerEvent): void {
    if (this.submittedAtMs === undefined) this.#onSubmit(timeStamp);
    else this.clickedAtMs ??= timeStamp;
  }

  #onSubmit(atMs: number): void {
    this.submittedAtMs = atMs;
    markClock();
  }
}
