import type { Clock } from '../core/ports/clock.ts';

interface Sleeper {
  readonly deadlineMs: number;
  readonly wake: () => void;
}

/** Time that jumps to the next deadline as soon as all other work has settled. */
export class VirtualClock implements Clock {
  #nowMs: number;
  /** By deadline; equal deadlines keep their order of arrival. */
  readonly #sleepers: Sleeper[] = [];
  #advanceScheduled = false;

  constructor(startMs: number = Date.UTC(2030, 0, 1)) {
    this.#nowMs = startMs;
  }

  now(): number {
    return this.#nowMs;
  }

  sleepUntil(deadlineMs: number, signal?: AbortSignal): Promise<void> {
    if (signal?.aborted) return Promise.reject(signal.reason);
    if (deadlineMs <= this.#nowMs) return Promise.resolve();
    return new Promise((resolve, reject) => {
      const abort = (): void => {
        this.#sleepers.splice(this.#sleepers.indexOf(sleeper), 1);
        reject(signal?.reason);
      };
      const wake = (): void => {
        signal?.removeEventListener('abort', abort);
        resolve();
      };
      const sleeper: Sleeper = { deadlineMs, wake };
      signal?.addEventListener('abort', abort, { once: true });
      const before = this.#sleepers.findLastIndex((other) => other.deadlineMs <= deadlineMs);
      this.#sleepers.splice(before + 1, 0, sleeper);
      this.#scheduleAdvance();
    });
  }

  #scheduleAdvance(): void {
    if (this.#advanceScheduled || this.#sleepers.length === 0) return;
    this.#advanceScheduled = true;
    // An immediate runs only after every pending promise callback has.
    setImmediate(() => {
      this.#advanceScheduled = false;
      const next = this.#sleepers.shift();
      if (!next) return;
      this.#nowMs = next.deadlineMs;
      next.wake();
      this.#scheduleAdvance();
    });
  }
}
