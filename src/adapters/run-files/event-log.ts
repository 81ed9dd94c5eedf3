import { existsSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { z } from 'zod';
import { ChatrigError } from '../../core/errors.ts';
import type { Timed } from '../../core/events.ts';
import { checkValue } from '../config/check-value.ts';
import { readJsonLines } from './json-lines.ts';
import { EVENTS_FILE } from './run-folder.ts';
import { RUN_KINDS, type RunKind, type RunResults } from './run-kinds.ts';

const DAMAGED = 'The log is damaged. Delete the line to go on without that event.';
const envelope = z.object({ type: z.string(), atMs: z.number() });

/** The folder of a run, given it or a file in it. `name` is the file that it must have. */
export function runFolderAt(path: string, name = EVENTS_FILE): string {
  const folder = existsSync(path) && statSync(path).isFile() ? dirname(path) : path;
  if (existsSync(join(folder, name))) return folder;
  const problem = existsSync(folder) ? `There is no ${name} in ${folder}.` : `There is no folder ${folder}.`;
  throw new ChatrigError('input', problem, {
    hint: 'Give the folder that a run of chatrig wrote. A results file alone can be judged with `chatrig compare`.',
  });
}

/**
 * Reads a run's events, with every key that they have. A last line that a kill cut short is left out; any
 * other damage is an error.
 */
export function readEventLog<Fact>(folder: string, schema: z.ZodType<Fact>): Promise<Timed<Fact>[]> {
  const check = (line: unknown, place: () => string): Timed<Fact> => {
    const event = withType(line);
    checkValue(event, envelope, place);
    checkValue(event, schema, place);
    return event as Timed<Fact>;
  };
  return readJsonLines(join(folder, EVENTS_FILE), check, { hint: DAMAGED, mayBeCutShort: true });
}

/** Older logs of `check` have `kind` where an event has `type`. */
function withType(line: unknown): unknown {
  const { kind, ...rest } = Object(line);
  return kind === undefined || 'type' in rest ? line : { type: kind, ...rest };
}

export async function kindOfRun(folder: string): Promise<RunKind<unknown, RunResults>> {
  const [first] = await readEventLog(folder, envelope);
  const kind = RUN_KINDS.find(({ name }) => first?.type === `${name}-started`);
  if (kind) return kind;
  throw new ChatrigError('input', `The event log in ${folder} does not open with the start of a run.`);
}
