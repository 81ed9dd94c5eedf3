import { childrenOf, isText, lineOf, mayShowText } from './dom-tree.ts';
import { isRendered } from './visibility.ts';

/** The text of these elements as it is laid out: nothing hidden, and a break wherever one box follows another. */
export function visibleText(elements: readonly Element[]): string {
  const outermost = elements.filter((element) =>
    lineOf(element).every((other) => other === element || !elements.includes(other)),
  );
  return outermost.map(textOf).join('\n');
}

function textOf(node: Node): string {
  if (isText(node)) return node.data;
  if (!mayShowText(node) || !isRendered(node)) return '';
  // Some UIs draw each emoji as a picture.
  if (node.localName === 'img') return node.getAttribute('alt')?.replace(/.*[a-z].*/is, '') ?? '';
  const text = Array.from(childrenOf(node), textOf).join('');
  // A UI that fades each token in gives it an inline box of its own, even in the middle of a word.
  const { display, opacity } = getComputedStyle(node);
  if (display === 'inline' && opacity === '0') return '';
  const flows = node.localName !== 'br' && /^(inline|contents|ruby)/.test(display);
  return flows ? text : `\n${text}\n`;
}
