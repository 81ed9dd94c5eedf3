import { type FileHandle, open } from 'node:fs/promises';
import { ChatrigError, messageOf } from '../../core/errors.ts';
import type { MetricSink } from '../../core/ports/metric-sink.ts';
import { masked } from '../system/secrets.ts';
import { writeWhole } from '../system/write-file.ts';

const lineOf = (event: unknown): string => `${JSON.stringify(masked(event))}\n`;

/** Writes an event log: each event as one line of JSON. */
export class JsonLinesSink<Event> implements MetricSink<Event> {
  readonly #path: string;
  #file: FileHandle | undefined;
  /** Each write waits for the one before and fails with it, so that a torn line can only be the last. */
  #lastWrite: Promise<void> = Promise.resolve();
  #closed = false;

  constructor(path: string) {
    this.#path = path;
  }

  async append(event: Event): Promise<void> {
    if (this.#closed) throw new ChatrigError('output', `${this.#path} is closed.`);
    const line = lineOf(event);
    this.#lastWrite = this.#lastWrite.then(() => this.#write(line));
    return this.#lastWrite;
  }

  /** Replaces the log in one step, before anything is appended. */
  startWith(events: readonly Event[]): Promise<void> {
    this.#lastWrite = writeWhole(this.#path, events.map(lineOf).join(''));
    return this.#lastWrite;
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.#lastWrite.catch(() => {});
    await this.#file?.close();
    this.#file = undefined;
  }

  async #write(line: string): Promise<void> {
    try {
      this.#file ??= await open(this.#path, 'a');
      await this.#file.appendFile(line);
    } catch (cause) {
      throw new ChatrigError('output', `Cannot write to ${this.#path}: ${messageOf(cause)}`, {
        hint: 'Check that the disk has room and that the folder may be written to.',
        cause,
      });
    }
  }
}
