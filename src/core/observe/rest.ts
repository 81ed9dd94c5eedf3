import type { CpuRecord } from '../ports/instruments.ts';
import { sum } from '../stats/descriptive.ts';

/**
 * An app is at rest once it has used under `share` of one core for `forMs`. An idle VS Code, with its
 * blinking cursor, stays well under that. One that is not after `withinMs` is taken as it is.
 */
export const REST = { share: 0.15, forMs: 500, withinMs: 3_000 };
const OPENING_MS = 150;

/** The CPU time that these processes used between two moments, which need not be those of reads. */
export function cpuMsBetween(
  { readAtMs, processes }: Pick<CpuRecord, 'readAtMs' | 'processes'>,
  startMs: number,
  endMs = readAtMs.at(-1) ?? startMs,
): number {
  const usedBy = (atMs: number): number => {
    const last = Math.max(
      0,
      readAtMs.findLastIndex((each) => each <= atMs),
    );
    const [fromMs = atMs, toMs] = readAtMs.slice(last, last + 2);
    const share = toMs === undefined ? 0 : Math.max(0, atMs - fromMs) / (toMs - fromMs);
    return sum(
      processes.map(({ cpuMs }) => {
        const [from = 0, to = from] = cpuMs.slice(last, last + 2);
        return from + share * (to - from);
      }),
    );
  };
  return Math.max(0, usedBy(endMs) - usedBy(startMs));
}

/** The share of one core that was in use at the record's end. */
export function closingShare(record: Pick<CpuRecord, 'readAtMs' | 'processes'>): number {
  return cpuMsBetween(record, (record.readAtMs.at(-1) ?? 0) - REST.forMs) / REST.forMs;
}

/** Whether a record may end, for a play that was over at `overAtMs`. */
export function mayEnd(record: Pick<CpuRecord, 'readAtMs' | 'processes'>, overAtMs: number): boolean {
  const endMs = record.readAtMs.at(-1) ?? overAtMs;
  const startMs = endMs - REST.forMs;
  if (startMs < overAtMs) return false;
  // The last of the work must not be read as what the app uses at rest.
  const beginsQuietly = cpuMsBetween(record, startMs, startMs + OPENING_MS) <= REST.share * OPENING_MS;
  return (beginsQuietly && closingShare(record) <= REST.share) || endMs - overAtMs >= REST.withinMs;
}
