import { stripVTControlCharacters } from 'node:util';
import { maskOutput } from './secrets.ts';

const MAX_LINE_LENGTH = 500;

/** The last lines that some programs wrote, each with its source. One that comes again is counted. */
export class RecentLog {
  /** By the line without its time of day. */
  readonly #lines = new Map<string, { readonly text: string; readonly count: number }>();
  readonly #capacity: number;
  /** How many lines were not repeats. */
  newLineCount = 0;

  constructor(capacity = 60) {
    this.#capacity = capacity;
  }

  add(source: string, text: string): void {
    for (const line of stripVTControlCharacters(text).split(/\r?\n/)) {
      if (line.trim() === '') continue;
      const shown = `[${source}] ${maskOutput(line.slice(0, 20 * MAX_LINE_LENGTH)).slice(0, MAX_LINE_LENGTH)}`;
      const key = shown.replace(/\d+(?::\d\d)+(?:[.,]\d+)?/g, '');
      const count = (this.#lines.get(key)?.count ?? 0) + 1;
      if (count === 1) this.newLineCount += 1;
      this.#lines.delete(key);
      this.#lines.set(key, { text: shown, count });
    }
    for (const key of [...this.#lines.keys()].slice(0, -this.#capacity)) this.#lines.delete(key);
  }

  clear(): void {
    this.#lines.clear();
  }

  toString(): string {
    return [...this.#lines.values()]
      .map(({ text, count }) => (count > 1 ? `${text} (${count} times)` : text))
      .join('\n');
  }
}
