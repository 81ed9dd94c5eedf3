/** Node fires a timer of over 24.8 days at once. This leaves room for the waits that multiply a timeout. */
const MAX_TIMEOUT_MS = 24 * 60 * 60 * 1000;

/** A timeout that a timer can hold. Whoever asks for more than a day means "do not give up". */
export function withinTimerLimit(timeoutMs: number): number {
  return Math.min(timeoutMs, MAX_TIMEOUT_MS);
}
