export interface Clock {
  /** Milliseconds since the Unix epoch, with a fraction. Never goes back. */
  now(): number;
  /** Resolves once `now() >= deadlineMs`. Rejects with the signal's reason when it aborts. */
  sleepUntil(deadlineMs: number, signal?: AbortSignal): Promise<void>;
}
