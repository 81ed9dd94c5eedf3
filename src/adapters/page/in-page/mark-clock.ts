import { CLOCK_MARK } from './protocol.ts';

/** Writes this moment and the thread's CPU clock into a running trace, and gives the page's time for it. */
export function markClock(): number {
  const { startTime } = performance.mark(CLOCK_MARK);
  performance.clearMarks(CLOCK_MARK);
  return startTime;
}
