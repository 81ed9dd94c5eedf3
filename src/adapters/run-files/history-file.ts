import { existsSync } from 'node:fs';
import { type HistoryEntry, historyEntry } from '../../core/stored-runs/trends.ts';
import { checkValue } from '../config/check-value.ts';
import { withLock } from '../system/lock.ts';
import { masked } from '../system/secrets.ts';
import { readJsonLines, writeJsonLines } from './json-lines.ts';

/** Its entries keep every key, as they are written back. */
export async function readHistory(path: string): Promise<HistoryEntry[]> {
  const hint = 'A history has one run a line. Mend or delete that line, or give --history another file.';
  const check = (line: unknown, place: () => string) => checkValue(line, historyEntry, place) && line;
  return existsSync(path) ? (readJsonLines(path, check, { hint }) as Promise<HistoryEntry[]>) : [];
}

/** A run that was resumed takes the place of its own earlier line. */
export function addToHistory(path: string, entry: HistoryEntry): Promise<void> {
  const isSameRun = ({ timestamp, scenarios }: HistoryEntry): boolean =>
    timestamp === entry.timestamp && Object.keys(scenarios).every((id) => Object.hasOwn(entry.scenarios, id));
  return withLock(path, {}, async () => {
    const others = (await readHistory(path)).filter((each) => !isSameRun(each));
    await writeJsonLines(path, [...others, masked(entry)]);
  });
}
