import type { Unsubscribe } from '../core/ports/webview-channel.ts';

export class Listeners<Value> {
  // Boxed, so that one function can be added twice.
  readonly #entries = new Set<{ readonly listener: (value: Value) => void }>();

  add(listener: (value: Value) => void): Unsubscribe {
    const entry = { listener };
    this.#entries.add(entry);
    return () => void this.#entries.delete(entry);
  }

  /** One that throws stops no other. Its error is left uncaught, so that the test run fails. */
  tell(value: Value): void {
    for (const entry of [...this.#entries]) {
      try {
        if (this.#entries.has(entry)) entry.listener(value);
      } catch (error) {
        queueMicrotask(() => {
          throw error;
        });
      }
    }
  }
}
