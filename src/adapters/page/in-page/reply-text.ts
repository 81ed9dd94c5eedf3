import { normalizeText, TAIL_LENGTH } from '../../../core/text/normalize-text.ts';
import { childrenOf, isText, mayShowText, parentOf } from './dom-tree.ts';
import { isRendered } from './visibility.ts';

export interface Tail {
  readonly text: string;
  /** The text nodes that it came from, last first. */
  readonly nodes: readonly Text[];
}

/** Reads backwards from the end, so the cost does not grow with the reply, and no layout is forced. */
export function tailOf(response: Element): Tail {
  const nodes: Text[] = [];
  let text = '';
  const isFullAfter = (node: Node): boolean => {
    if (isText(node)) {
      const piece = normalizedEnd(node.data, TAIL_LENGTH - text.length);
      if (piece !== '') nodes.push(node);
      text = piece + text;
      return text.length >= TAIL_LENGTH;
    }
    const children = mayShowText(node) ? childrenOf(node) : [];
    for (let index = children.length - 1; index >= 0; index -= 1)
      if (isFullAfter(children[index] as Node)) return true;
    return false;
  };
  isFullAfter(response);
  return { text: text.slice(-TAIL_LENGTH), nodes };
}

function normalizedEnd(data: string, wanted: number): string {
  for (let length = 2 * wanted; ; length *= 4) {
    const piece = normalizeText(data.slice(-length));
    if (piece.length >= wanted || length >= data.length) return piece;
  }
}

/** Whether the pattern still matches when hidden elements are left out. */
export function showsVisibly(tail: Tail, pattern: RegExp): boolean {
  const shown = tail.nodes.filter((node) => isRendered(parentOf(node) ?? document.body));
  return pattern.test(shown.reduce((text, node) => normalizeText(node.data) + text, ''));
}

/** A UI rewrites at most about this much of a reply's end as more arrives. */
const UNSETTLED_LENGTH = 2_000;

/** Counts the letters and digits of a growing reply without going over its settled part again. */
export class LetterCounter {
  #settled = '';
  #settledCount = 0;

  count(text: string): number {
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
