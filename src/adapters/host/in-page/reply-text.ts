import { normalizeText, TAIL_LENGTH } from '../../../core/text/normalize-text.ts';

export interface Tail {
  readonly text: string;
  /** The text nodes that it came from, last first. */
  readonly nodes: readonly Text[];
}

/** Text in these is not on screen as text. */
export const UNSHOWN = new Set(['style', 'script', 'textarea', 'template', 'noscript']);

/** Reads backwards from the end, so the cost does not grow with the reply, and no layout is forced. */
export function tailOf(response: Element): Tail {
  const nodes: Text[] = [];
  let text = '';
  const isFullAfter = (node: Node): boolean => {
    if (node instanceof Text) {
      const piece = normalizedEnd(node.data, TAIL_LENGTH - text.length);
      if (piece !== '') nodes.push(node);
      text = piece + text;
      return text.length >= TAIL_LENGTH;
    }
    return node instanceof Element && !UNSHOWN.has(node.localName) && isFullWithin(node);
  };
  const isFullWithin = (parent: Element): boolean => {
    if (parent.matches('.view-lines')) return linesLastFirst(parent).some(isFullAfter);
    for (let node = parent.lastChild; node; node = node.previousSibling) if (isFullAfter(node)) return true;
    return false;
  };
  isFullWithin(response);
  return { text: text.slice(-TAIL_LENGTH), nodes };
}

/** Monaco reuses its line elements, so only their offsets give their order. */
export function linesLastFirst(lines: Element): Element[] {
  return [...lines.children]
    .map((line) => ({ line, topPx: Number.parseFloat((line as HTMLElement).style.top) }))
    .sort((one, other) => other.topPx - one.topPx)
    .map(({ line }) => line);
}

function normalizedEnd(data: string, wanted: number): string {
  for (let length = 2 * wanted; ; length *= 4) {
    const piece = normalizeText(data.slice(-length));
    if (piece.length >= wanted || length >= data.length) return piece;
  }
}

/** Whether the pattern still matches when hidden elements are left out. */
export function showsVisibly(tail: Tail, pattern: RegExp): boolean {
  const shown = tail.nodes.filter((node) => node.parentElement && isVisible(node.parentElement));
  return pattern.test(shown.reduce((text, node) => normalizeText(node.data) + text, ''));
}

export function isVisible(element: Element): boolean {
  if (element.checkVisibility({ visibilityProperty: true, checkVisibilityCSS: true })) return true;
  // An element with no box of its own still shows its children.
  const { parentElement } = element;
  return (
    getComputedStyle(element).display === 'contents' && parentElement !== null && isVisible(parentElement)
  );
}

/** A UI rewrites at most about this much of a reply's end as more arrives. */
const UNSETTLED_LENGTH = 2_000;

/** Counts the letters and digits of a growing reply without going over its settled part again. */
export class LetterCounter {
  #settled = '';
  #settledCount = 0;

  count(response: Element): number {
    const text = response.textContent ?? '';
    if (!text.startsWith(this.#settled)) {
      this.#settled = '';
      this.#settledCount = 0;
    }
    const settledLength = Math.max(this.#settled.length, text.length - UNSETTLED_LENGTH);
    this.#settledCount += normalizeText(text.slice(this.#settled.length, settledLength)).length;
    this.#settled = text.slice(0, settledLength);
    return this.#settledCount + normalizeText(text.slice(settledLength)).length;
  }
}
