import type { PhrasePlace } from '../core/ports/chat-user.ts';

const LINE_PX = 24;
const VIEW_PX = 600;
const COLUMNS = 100;

/** A conversation as lines of one height, in a view that scrolls. Prose is taken to fit, and code is not. */
export class FakeThread {
  #lines: readonly string[] = [];
  #scrollTopPx = 0;

  show(text: string): void {
    this.#lines = text.split('\n').filter((line) => line.trim() !== '');
  }

  scrollBy(px: number): void {
    const endPx = Math.max(0, this.#lines.length * LINE_PX - VIEW_PX);
    this.#scrollTopPx = Math.max(0, Math.min(endPx, this.#scrollTopPx + px));
  }

  /** Puts the phrase at the top, with blank space below if need be. */
  scrollTo(phrase: string): void {
    this.#scrollTopPx += this.placeOf(phrase)?.topPx ?? 0;
  }

  placeOf(phrase: string): PhrasePlace | undefined {
    const index = this.#indexOf(phrase);
    if (index < 0) return undefined;
    const topPx = index * LINE_PX - this.#scrollTopPx;
    return { topPx, viewHeightPx: VIEW_PX, isInView: topPx >= 0 && topPx < VIEW_PX };
  }

  /** Whether it stands in a code block, past the right edge. */
  isBeyondEdge(phrase: string): boolean {
    const index = this.#indexOf(phrase);
    const fenceCount = this.#lines.slice(0, index).filter((line) => line.startsWith('```')).length;
    return fenceCount % 2 === 1 && (this.#lines[index]?.indexOf(phrase) ?? 0) > COLUMNS;
  }

  #indexOf(phrase: string): number {
    return this.#lines.findLastIndex((line) => line.includes(phrase));
  }
}
