import { isVisible, linesLastFirst, UNSHOWN } from './reply-text.ts';

/** The text of these elements as it is laid out: nothing hidden, and a break wherever one box follows another. */
export function visibleText(elements: readonly Element[]): string {
  const outermost = elements.filter(
    (element) => !elements.some((other) => other !== element && other.contains(element)),
  );
  return outermost.map(textOf).join('\n');
}

function textOf(node: Node): string {
  if (node instanceof Text) return node.data;
  if (!(node instanceof Element) || UNSHOWN.has(node.localName) || !isVisible(node)) return '';
  const text = childrenOf(node).map(textOf).join('');
  // A UI that fades each token in gives it an inline box of its own, even in the middle of a word.
  const flows = node.localName !== 'br' && /^(inline|contents|ruby)/.test(getComputedStyle(node).display);
  return flows ? text : `\n${text}\n`;
}

function childrenOf(element: Element): Node[] {
  if (element.matches('.view-lines')) return linesLastFirst(element).reverse();
  if (element instanceof HTMLSlotElement) return element.assignedNodes({ flatten: true });
  return [...(element.shadowRoot ?? element).childNodes];
}
