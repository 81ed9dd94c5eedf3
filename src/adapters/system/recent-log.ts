import { stripVTControlCharacters } from 'node:util';

const MAX_LINE_LENGTH = 500;

/** The last lines that some programs wrote, each with its source. */
export class RecentLog {
  readonly #lines: string[] = [];
  readonly #capacity: number;

  constructor(capacity = 60) {
    this.#capacity = capacity;
  }

  add(source: string, text: string): void {
    for (const line of stripVTControlCharacters(text).split(/\r?\n/)) {
      if (line.trim() !== '') this.#lines.push(`[${source}] ${line.slice(0, MAX_LINE_LENGTH)}`);
    }
    this.#lines.splice(0, this.#lines.length - this.#capacity);
  }

  toString(): string {
    return this.#lines.join('\n');
  }
}
