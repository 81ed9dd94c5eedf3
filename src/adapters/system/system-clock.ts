import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { Clock } from '../../core/ports/clock.ts';
import { withinTimerLimit } from './timer-limit.ts';

/** Windows fires timers only at the ticks of its clock, 15.6 ms apart. */
const WINDOWS_TICK_MS = 16;

export class SystemClock implements Clock {
  now(): number {
    return performance.timeOrigin + performance.now();
  }

  async sleepUntil(deadlineMs: number, signal?: AbortSignal): Promise<void> {
    signal?.throwIfAborted();
    // Node's timers count whole milliseconds from a cached time, so one can fire early.
    for (let leftMs = deadlineMs - this.now(); leftMs > 0; leftMs = deadlineMs - this.now()) {
      await sleep(withinTimerLimit(leftMs), undefined, { signal }).catch(() => signal?.throwIfAborted());
    }
  }
}

/** A clock for pacing chunks that are closer together than the system's timers can be. It may keep a core busy. */
export function punctual(clock: Clock): Clock {
  if (process.platform !== 'win32' || !(clock instanceof SystemClock)) return clock;
  return {
    now: () => clock.now(),
    async sleepUntil(deadlineMs, signal) {
      await clock.sleepUntil(deadlineMs - WINDOWS_TICK_MS, signal);
      while (clock.now() < deadlineMs && !signal?.aborted) await nextTurn();
      signal?.throwIfAborted();
    },
  };
}
