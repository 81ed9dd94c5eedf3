import { appendFile } from 'node:fs/promises';
import { ChatrigError, messageOf } from '../../core/errors.ts';
import { limitPassedBy } from '../../core/json-limits.ts';
import type { MetricSink } from '../../core/ports/metric-sink.ts';
import { readText } from '../config/read-text.ts';
import { writeWhole } from '../system/write-file.ts';

const lineOf = (value: unknown): string => `${JSON.stringify(value)}\n`;

/** `check` gets each value with its file and line. */
export async function readJsonLines<Value>(
  path: string,
  check: (value: unknown, place: () => string) => Value,
  { hint, mayBeCutShort }: { readonly hint: string; readonly mayBeCutShort?: boolean },
): Promise<Value[]> {
  const lines = (await readText(path, { mayBeCutShort })).split('\n');
  return lines.flatMap((line, index) => {
    if (line.trim() === '') return [];
    const place = (): string => `${path}:${index + 1}`;
    let value: unknown;
    try {
      // Trimmed of the byte-order marks that joined files have.
      value = JSON.parse(line.trim());
    } catch {
      if (mayBeCutShort && index === lines.length - 1) return [];
      throw new ChatrigError('input', `${place()}: this line is not valid JSON.`, { hint });
    }
    const limit = limitPassedBy(value);
    if (limit) throw new ChatrigError('input', `${place()}: this line is ${limit}.`, { hint });
    return [check(value, place)];
  });
}

export function writeJsonLines(path: string, values: readonly unknown[]): Promise<void> {
  return writeWhole(path, values.map(lineOf).join(''));
}

/** Adds each event to a file as one line of JSON. */
export class JsonLinesSink<Event> implements MetricSink<Event> {
  readonly #path: string;
  /** Each write waits for the one before and fails with it, so that a torn line can only be the last. */
  #lastWrite: Promise<void> = Promise.resolve();
  #isClosed = false;

  constructor(path: string) {
    this.#path = path;
  }

  async append(event: Event): Promise<void> {
    if (this.#isClosed) throw new ChatrigError('output', `${this.#path} is closed.`);
    const line = lineOf(event);
    this.#lastWrite = this.#lastWrite.then(() => appendFile(this.#path, line));
    await this.#lastWrite.catch((cause: unknown) => {
      throw new ChatrigError('output', `Cannot write to ${this.#path}: ${messageOf(cause)}`, {
        hint: 'Check that the disk has room and that the folder may be written to.',
        cause,
      });
    });
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#lastWrite.catch(() => {});
  }
}
