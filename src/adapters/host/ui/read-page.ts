// These run in the page, so each stands alone.
import type { ChatState } from '../../../core/ports/ui.ts';
import type { ChatSelectors } from '../surfaces/selector-chat.ts';

export function readChat({ input, response, busy }: ChatSelectors): ChatState {
  const shown = (selector: string): HTMLElement[] =>
    [...document.querySelectorAll<HTMLElement>(selector)].filter((one) => {
      const { width, height } = one.getBoundingClientRect();
      return width * height > 0 && one.checkVisibility({ visibilityProperty: true, opacityProperty: true });
    });
  const newest = shown(response).at(-1);
  const page = globalThis as { __chatrigReplyIds?: WeakMap<Element, string> };
  page.__chatrigReplyIds ??= new WeakMap();
  const ids = page.__chatrigReplyIds;
  if (newest && !ids.has(newest)) ids.set(newest, String(performance.timeOrigin + performance.now()));
  const [box] = shown(input);
  const TAKES_NO_TEXT = ':disabled, [readonly], [aria-disabled=true], [contenteditable=false]';
  return {
    // biome-ignore lint/performance/useDomNodeTextContent: text that is hidden must not count.
    reply: newest && { id: ids.get(newest) ?? '', text: newest.innerText },
    busy: busy !== undefined && shown(busy).length > 0,
    input: box && { disabled: box.matches(TAKES_NO_TEXT) },
  };
}

/** An element that is in the accessibility tree although nobody can see it. */
export interface Concealed {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly text: string;
}

/** The elements with text that are transparent, or inside a box of no size that clips them. */
export function readConcealed(): Concealed[] {
  const found: Concealed[] = [];
  const visit = (element: Element, isFaded: boolean, isInClip: boolean): void => {
    const { display, opacity, overflowX, overflowY, position } = getComputedStyle(element);
    if (display === 'none') return;
    const { x, y, width, height } = element.getBoundingClientRect();
    const clips = (width === 0 && overflowX !== 'visible') || (height === 0 && overflowY !== 'visible');
    // Menus and tooltips are positioned so that they get out of such boxes.
    const clipped =
      (isInClip && position !== 'fixed' && position !== 'absolute') || (clips && element !== document.body);
    const faded = isFaded || opacity === '0';
    // A box that clips may still hold such a menu, so it is judged by what is in it.
    const isGone = faded || (clipped && element.querySelector('*') === null);
    const text = isGone ? (element.textContent ?? '') : '';
    if (text.trim() !== '') found.push({ x, y, width, text: text.slice(0, 2_000) });
    for (const child of element.children) visit(child, faded, clipped);
  };
  visit(document.body ?? document.documentElement, false, false);
  return found;
}

/**
 * Hides transparent words within a line, which would otherwise be read as part of the text around
 * them. An animation does that without a change to the DOM, and nothing looks different.
 */
export function veilTransparentWords(id: string): void {
  const CONTROLS =
    'a[href], button, input, label, select, summary, textarea, [role=button], [role=link], [role=menuitem], [role=option], [role=tab]';
  // It lifts by itself if the harness goes away.
  const MAX_MS = 30_000;
  for (const element of document.querySelectorAll('body *')) {
    const { display, opacity } = getComputedStyle(element);
    if (opacity !== '0' || display !== 'inline' || element.textContent?.trim() === '') continue;
    if (element.closest(CONTROLS) || element.matches(`:focus-within, :has(${CONTROLS})`)) continue;
    element.animate({ visibility: ['hidden', 'hidden'] }, { id, duration: MAX_MS });
  }
}

export function liftVeil(id: string): void {
  for (const animation of document.getAnimations()) if (animation.id === id) animation.cancel();
}

export interface OwnText {
  readonly text: string;
  /** The middle of its first line, from the corner of the element's padding. */
  readonly position: { readonly x: number; readonly y: number };
}

/** An element's pieces of bare text: the runs of text nodes between its blocks and controls. */
export function readOwnTexts(owner: Element): OwnText[][] {
  const corner = owner.getBoundingClientRect();
  const pieces: OwnText[][] = [[]];
  const visit = (node: Node): void => {
    if (node instanceof Element) {
      const { display } = getComputedStyle(node);
      if (['inline', 'contents'].includes(display) && !node.matches('a[href], [role]'))
        node.childNodes.forEach(visit);
      else if (display !== 'none') pieces.push([]);
    } else if (node instanceof Text) {
      const range = new Range();
      range.selectNodeContents(node);
      const box = [...range.getClientRects()].find(({ width }) => width > 0);
      if (!box) return;
      const x = box.x + box.width / 2 - corner.x - owner.clientLeft;
      const y = box.y + box.height / 2 - corner.y - owner.clientTop;
      pieces.at(-1)?.push({ text: node.data, position: { x, y } });
    }
  };
  owner.childNodes.forEach(visit);
  return pieces;
}
