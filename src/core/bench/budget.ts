/** The wall time that one start of a run may take. */
export interface Budget {
  readonly totalMs: number;
  readonly startMs: number;
  /** No play is begun that would last beyond this. */
  readonly playsEndMs: number;
  /** Here a play that has overrun is cut short. The rest is for closing the hosts and writing the report. */
  readonly cutAtMs: number;
}

/** Why the hosts' calls reject, once the budget has run out. */
export class OutOfTime extends Error {}

export function budgetFrom(startMs: number, totalMs: number | undefined): Budget | undefined {
  if (totalMs === undefined) return undefined;
  const closingMs = Math.min(totalMs / 5, 4_000 + totalMs / 150);
  const cutAtMs = startMs + totalMs - closingMs;
  return { totalMs, startMs, cutAtMs, playsEndMs: cutAtMs - closingMs / 4 };
}
