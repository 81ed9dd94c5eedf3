import type { PhrasePlace } from '../core/ports/chat.ts';

const LINE_PX = 24;
const VIEW_PX = 600;
const COLUMNS = 100;

/** A conversation as lines of one height, in a view that scrolls. Prose is taken to fit, and code is not. */
export class FakeThread {
  /** The view stays at the end. */
  follows = true;
  readonly #text: () => string;
  #scrollTopPx = 0;

  constructor(text: () => string) {
    this.#text = text;
  }

  scrollBy(px: number): void {
    const lines = this.#lines();
    this.#scrollTopPx = Math.max(0, Math.min(endOf(lines), this.#topOf(lines) + px));
    if (px < 0) this.follows = false;
  }

  /** Puts the phrase at the top, with blank space below if need be. */
  scrollTo(phrase: string): void {
    this.#scrollTopPx = Math.max(0, LINE_PX * this.#lines().findLastIndex((line) => line.includes(phrase)));
    this.follows = false;
  }

  placesOf(phrases: readonly string[]): Record<string, PhrasePlace> {
    const lines = phrases.length > 0 ? this.#lines() : [];
    const places = phrases.flatMap((phrase) => {
      const index = lines.findLastIndex((line) => line.includes(phrase));
      const topPx = index * LINE_PX - this.#topOf(lines);
      return index < 0
        ? []
        : [[phrase, { topPx, viewHeightPx: VIEW_PX, isInView: topPx >= 0 && topPx < VIEW_PX }]];
    });
    return Object.fromEntries(places);
  }

  /** Whether it stands in a code block, past the right edge. */
  isBeyondEdge(phrase: string): boolean {
    const lines = this.#lines();
    const index = lines.findLastIndex((line) => line.includes(phrase));
    const fenceCount = lines.slice(0, index).filter((line) => line.startsWith('```')).length;
    return fenceCount % 2 === 1 && (lines[index]?.indexOf(phrase) ?? 0) > COLUMNS;
  }

  #lines(): string[] {
    return this.#text()
      .split('\n')
      .filter((line) => line.trim() !== '');
  }

  #topOf(lines: readonly string[]): number {
    return this.follows ? endOf(lines) : this.#scrollTopPx;
  }
}

function endOf(lines: readonly string[]): number {
  return Math.max(0, lines.length * LINE_PX - VIEW_PX);
}
