import { setTimeout as sleep } from 'node:timers/promises';
import type { Clock } from '../../core/ports/clock.ts';
import { withinTimerLimit } from './timer-limit.ts';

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
