import { existsSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { z } from 'zod';
import { ChatrigError } from '../../core/errors.ts';
import { limitPassedBy } from '../../core/json-limits.ts';
import { checkValue } from '../config/check-value.ts';
import { readText } from '../config/read-text.ts';
import { JsonLinesSink } from './json-lines-sink.ts';
import { EVENTS_FILE } from './run-folder.ts';

const DAMAGED = 'The log is damaged. Delete the line to go on without that event.';

/** The folder of a run, given it or a file in it. */
export function runFolderAt(path: string): string {
  const folder = existsSync(path) && statSync(path).isFile() ? dirname(path) : path;
  if (existsSync(join(folder, EVENTS_FILE))) return folder;
  throw new ChatrigError(
    'input',
    existsSync(folder) ? `There is no ${EVENTS_FILE} in ${folder}.` : `There is no folder ${folder}.`,
    {
      hint: 'Give the folder that a run of chatrig wrote. A results file alone can be judged with `chatrig compare`.',
    },
  );
}

/** Reads a run's events. A last line that a kill cut short is left out; any other damage is an error. */
export function readEventLog<Event>(folder: string, schema: z.ZodType<Event>): Promise<Event[]> {
  return readJsonLines(join(folder, EVENTS_FILE), schema, { hint: DAMAGED, mayBeCutShort: true });
}

export async function readJsonLines<Value>(
  path: string,
  schema: z.ZodType<Value>,
  { hint, mayBeCutShort }: { readonly hint: string; readonly mayBeCutShort?: boolean },
): Promise<Value[]> {
  const lines = (await readText(path, { mayBeCutShort })).split('\n');
  return lines.flatMap((line, index) => {
    if (line.trim() === '') return [];
    let value: unknown;
    try {
      // Trimmed of the byte-order marks that joined files have.
      value = JSON.parse(line.trim());
    } catch {
      if (mayBeCutShort && index === lines.length - 1) return [];
      throw new ChatrigError('input', `${path}:${index + 1}: this line is not valid JSON.`, { hint });
    }
    const limit = limitPassedBy(value);
    if (limit) throw new ChatrigError('input', `${path}:${index + 1}: this line is ${limit}.`, { hint });
    return [checkValue(value, schema, () => `${path}:${index + 1}`)];
  });
}

export function eventLogIn<Event>(folder: string): JsonLinesSink<Event> {
  return new JsonLinesSink(join(folder, EVENTS_FILE));
}
