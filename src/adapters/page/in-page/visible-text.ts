import { childrenOf, isText, lineOf, mayShowText, textIn } from './dom-tree.ts';
import { isRendered } from './visibility.ts';

type Skips = (element: Element) => boolean;

/** The text of these elements as it is laid out: nothing hidden, and a break wherever one box follows another. */
export function visibleText(elements: readonly Element[], skips?: Skips): string {
  return outermost(elements)
    .map((element) => textOf(element, skips))
    .join('\n');
}

export function outermost(elements: readonly Element[]): Element[] {
  const all = new Set(elements);
  return [...all].filter((element) => lineOf(element).every((other) => other === element || !all.has(other)));
}

function textOf(element: Node, skips: Skips | undefined): string {
  if (!mayShowText(element) || !isRendered(element) || skips?.(element)) return '';
  // Some UIs draw each emoji as a picture.
  if (element.localName === 'img') return element.getAttribute('alt')?.replace(/.*[a-z].*/is, '') ?? '';
  // A UI that fades each token in gives it an inline box of its own, even in the middle of a word.
  const { display, opacity, whiteSpaceCollapse } = getComputedStyle(element);
  if (display === 'inline' && opacity === '0') return '';
  const collapses = { collapse: /[ \t\r\n]+/g, 'preserve-breaks': /[ \t]+/g }[whiteSpaceCollapse];
  const isFolded = element.matches('details:not([open])');
  const text = Array.from(childrenOf(element), (child) => {
    if (!isText(child)) return textOf(child, skips);
    return isFolded ? '' : collapses ? child.data.replace(collapses, ' ') : child.data;
  }).join('');
  const flows = element.localName !== 'br' && /^(inline|contents|ruby)/.test(display);
  return flows ? text : `\n${text}\n`;
}

/** What a text box holds. */
export function draftIn(box: Element): string {
  const lines = box.querySelector('.view-lines');
  const field = (box.shadowRoot ?? box).querySelector('textarea, input') ?? box;
  const value = field.matches('textarea, input') ? (field as HTMLInputElement).value : visibleText([field]);
  // Monaco's lines are as it wraps them, so nothing stands between them.
  return (lines ? textIn(lines) : value).replace(/\s/g, ' ');
}
