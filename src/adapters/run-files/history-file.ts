import { existsSync } from 'node:fs';
import { z } from 'zod';
import { HISTORY_FORMAT_VERSION, type HistoryEntry } from '../../core/bench/trends.ts';
import { withLock } from '../system/lock.ts';
import { readJsonLines } from './event-log.ts';
import { JsonLinesSink } from './json-lines-sink.ts';
import { machine, versionUpTo } from './shared-shapes.ts';

const entrySchema = z.looseObject({
  formatVersion: versionUpTo(HISTORY_FORMAT_VERSION),
  timestamp: z.iso.datetime(),
  commit: z.string().nullable(),
  hasChanges: z.boolean().optional(),
  machine,
  scenarios: z.record(
    z.string(),
    z.looseObject({ method: z.string(), medians: z.record(z.string(), z.number()) }),
  ),
});

export async function readHistory(path: string): Promise<HistoryEntry[]> {
  const hint = 'A history has one run a line. Mend or delete that line, or give --history another file.';
  return existsSync(path) ? readJsonLines(path, entrySchema, { hint }) : [];
}

/** A run that was resumed takes the place of its own earlier line. */
export function addToHistory(path: string, entry: HistoryEntry): Promise<void> {
  const isSameRun = ({ timestamp, scenarios }: HistoryEntry): boolean =>
    timestamp === entry.timestamp && Object.keys(scenarios).every((id) => Object.hasOwn(entry.scenarios, id));
  return withLock(path, {}, async () => {
    const others = (await readHistory(path)).filter((each) => !isSameRun(each));
    await new JsonLinesSink<HistoryEntry>(path).startWith([...others, entry]);
  });
}
