import { type FileHandle, open } from 'node:fs/promises';
import { ChatrigError, messageOf } from '../../core/errors.ts';
import type { MetricSink } from '../../core/ports/metric-sink.ts';

/** Appends each event to a file as one line of JSON. */
export class JsonLinesSink<Event> implements MetricSink<Event> {
  readonly #path: string;
  #file: FileHandle | undefined;
  /** Each write waits for the one before, so lines keep their order. */
  #lastWrite: Promise<unknown> = Promise.resolve();
  #closed = false;

  constructor(path: string) {
    this.#path = path;
  }

  async append(event: Event): Promise<void> {
    if (this.#closed) throw new ChatrigError('output', `${this.#path} is closed.`);
    const line = `${JSON.stringify(event)}\n`;
    const write = this.#lastWrite.then(() => this.#write(line));
    this.#lastWrite = write.catch(() => {});
    return write;
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.#lastWrite;
    await this.#file?.close();
    this.#file = undefined;
  }

  async #write(line: string): Promise<void> {
    try {
      this.#file ??= await open(this.#path, 'a');
      await this.#file.appendFile(line);
    } catch (cause) {
      throw new ChatrigError('output', `Cannot write to ${this.#path}: ${messageOf(cause)}`, {
        hint: 'The samples so far are kept. Make room, then go on with --resume.',
        cause,
      });
    }
  }
}
