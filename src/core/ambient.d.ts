// The core is type-checked with neither Node's nor the DOM's globals. Cancellation is the one
// platform type that its ports need, so it is declared here for that check alone.
interface AbortSignal {
  readonly aborted: boolean;
  readonly reason: unknown;
  throwIfAborted(): void;
  addEventListener(type: 'abort', listener: () => void, options?: { once?: boolean }): void;
  removeEventListener(type: 'abort', listener: () => void): void;
}
