import type { Clock } from './ports/clock.ts';

/** How long a UI may show no progress, unless the user says otherwise. */
export const DEFAULT_TIMEOUT_MS = 30_000;

/** How long each kind of thing may take, as a share of the timeout. */
const LIMITS = {
  /** The page draws what it already has. */
  drawing: 1 / 30,
  /** The page shows that it took a key or a click. */
  reaction: 1 / 12,
  /** The app changes what it shows, perhaps after asking its server. */
  update: 1 / 6,
  /** A control appears and takes a click. */
  control: 1 / 2,
  /** Any one step. An app that takes longer hangs. */
  step: 1,
  /** An action that first waits for its control. */
  action: 2,
  /** Work of many steps, such as opening the chat. */
  task: 4,
};

/** One of the named limits, or milliseconds. */
export type Limit = keyof typeof LIMITS | number;

export interface Wait {
  /** The time was up before this look began, so a slow look is never the only one. */
  readonly isLast: boolean;
  /** Of the looks before this one. */
  readonly count: number;
  /** Until the next look. */
  restMs: number;
  /** Starts the time again, as something has moved. */
  renew(): void;
}

const POLL_MS = 20;

/** The timeout, the signal and the log of one launch, and the one way to wait for something. */
export class Progress {
  readonly clock: Clock;
  readonly timeoutMs: number;
  readonly signal: AbortSignal | undefined;
  /** What has been done so far, a sentence each. */
  readonly steps: string[] = [];

  constructor(clock: Clock, timeoutMs = DEFAULT_TIMEOUT_MS, signal?: AbortSignal) {
    this.clock = clock;
    this.timeoutMs = timeoutMs;
    this.signal = signal;
  }

  ms(limit: Limit): number {
    return typeof limit === 'number' ? limit : Math.round(LIMITS[limit] * this.timeoutMs);
  }

  sleep(durationMs: number): Promise<void> {
    return this.clock.sleepUntil(this.clock.now() + durationMs, this.signal);
  }

  /** Gives a function that says whether the limit has passed since now. */
  deadline(limit: Limit): () => boolean {
    const atMs = this.clock.now() + this.ms(limit);
    return () => this.clock.now() >= atMs;
  }

  /** The first truthy answer within the limit, if there is one. */
  async until<Answer>(
    limit: Limit,
    ask: (wait: Wait) => Answer | Promise<Answer>,
    everyMs = POLL_MS,
  ): Promise<Exclude<Answer, false | 0 | '' | null> | undefined> {
    let isOver = this.deadline(limit);
    for (let count = 0; ; count += 1) {
      const wait = {
        count,
        restMs: everyMs,
        isLast: isOver(),
        renew: () => {
          isOver = this.deadline(limit);
          wait.isLast = false;
        },
      };
      const answer = await ask(wait);
      if (answer) return answer as Exclude<Answer, false | 0 | '' | null>;
      if (wait.isLast) return undefined;
      await this.sleep(wait.restMs);
    }
  }

  /** Gives a function that says for how long it has been given the same state. */
  stopwatch(): (state: string) => number {
    let last: { state: string; sinceMs: number } | undefined;
    return (state) => {
      if (last?.state !== state) last = { state, sinceMs: this.clock.now() };
      return this.clock.now() - last.sinceMs;
    };
  }
}
