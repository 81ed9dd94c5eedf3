import { essence, TAIL_LENGTH } from '../../../core/text/essence.ts';

export interface Tail {
  readonly text: string;
  /** The text nodes that it came from, last first. */
  readonly nodes: readonly Text[];
}

/** Text in these is not on screen as text. */
const UNSHOWN = new Set(['STYLE', 'SCRIPT', 'TEXTAREA', 'TEMPLATE', 'NOSCRIPT']);

/** Reads backwards from the end, so the cost does not grow with the reply, and no layout is forced. */
export function tailOf(response: Element): Tail {
  const nodes: Text[] = [];
  let text = '';
  const visit = (parent: Node): void => {
    for (const node of childrenLastFirst(parent)) {
      if (text.length >= TAIL_LENGTH) return;
      if (node instanceof Text) {
        const piece = essenceOfEnd(node.data, TAIL_LENGTH - text.length);
        if (piece !== '') nodes.push(node);
        text = piece + text;
      } else if (node instanceof Element && !UNSHOWN.has(node.tagName.toUpperCase())) visit(node);
    }
  };
  visit(response);
  return { text: text.slice(-TAIL_LENGTH), nodes };
}

function* childrenLastFirst(parent: Node): Generator<Node> {
  if (parent instanceof HTMLElement && parent.classList.contains('view-lines')) {
    // Monaco reuses its line elements, so only their offsets give their order.
    const top = (line: Element): number => Number.parseFloat((line as HTMLElement).style.top);
    yield* [...parent.children].sort((one, other) => top(other) - top(one));
    return;
  }
  for (let node = parent.lastChild; node; node = node.previousSibling) yield node;
}

function essenceOfEnd(data: string, wanted: number): string {
  for (let length = 2 * wanted; ; length *= 4) {
    const piece = essence(data.slice(-length));
    if (piece.length >= wanted || length >= data.length) return piece;
  }
}

/** Whether the pattern still matches when hidden elements are left out. */
export function showsVisibly(tail: Tail, pattern: RegExp): boolean {
  const shown = tail.nodes.filter((node) => node.parentElement && isVisible(node.parentElement));
  return pattern.test(shown.reduce((text, node) => essence(node.data) + text, ''));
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
export class EssenceCounter {
  #settled = '';
  #settledCount = 0;

  count(response: Element): number {
    const text = response.textContent ?? '';
    if (!text.startsWith(this.#settled)) {
      this.#settled = '';
      this.#settledCount = 0;
    }
    const settledLength = Math.max(this.#settled.length, text.length - UNSETTLED_LENGTH);
    this.#settledCount += essence(text.slice(this.#settled.length, settledLength)).length;
    this.#settled = text.slice(0, settledLength);
    return this.#settledCount + essence(text.slice(settledLength)).length;
  }
}
