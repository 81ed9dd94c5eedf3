import { lineOf, parentOf } from './dom-tree.ts';

/** Whether it is laid out and not hidden. It may still be transparent or out of reach. */
export function isRendered(element: Element): boolean {
  if (element.checkVisibility({ visibilityProperty: true, checkVisibilityCSS: true })) return true;
  // An element with no box of its own still shows its children.
  const parent = parentOf(element);
  return getComputedStyle(element).display === 'contents' && parent !== null && isRendered(parent);
}

/** Whether a user can see it, if need be after scrolling. */
export function isOnScreen(element: Element): boolean {
  if (!isRendered(element)) return false;
  const line = lineOf(element);
  if (line.some((each) => getComputedStyle(each).opacity === '0')) return false;
  return getComputedStyle(element).display === 'contents' || isWithinReach(element, line);
}

/** Whether it is in view or can be scrolled there, and is not collapsed. */
export function isWithinReach(element: Element, line = lineOf(element)): boolean {
  const { body, documentElement, defaultView } = element.ownerDocument;
  let box: Box = element.getBoundingClientRect();
  let { position } = getComputedStyle(element);
  for (const [index, at] of line.slice(1).entries()) {
    if (position === 'fixed' || at === body || at === documentElement) break;
    const style = getComputedStyle(at);
    if (style.display === 'contents' || (position === 'absolute' && style.position === 'static')) continue;
    position = style.position;
    if (style.overflow === 'visible') continue;
    const view = at.getBoundingClientRect();
    const scrollsAcross = /auto|scroll/.test(style.overflowX);
    // Editors and virtual lists hide their overflow, and scroll it by script.
    if (!overlaps(box, reachOf(view, at, scrollsAcross, line[index]))) return false;
    box = view;
  }
  const view = new DOMRect(0, 0, defaultView?.innerWidth, defaultView?.innerHeight);
  if (position === 'fixed') return overlaps(box, view);
  const clips = [body, documentElement].some((each) => /hidden|clip/.test(getComputedStyle(each).overflowX));
  return overlaps(box, reachOf(view, documentElement, !clips));
}

type Box = Pick<DOMRect, 'left' | 'right' | 'top' | 'bottom'>;

/** All that can be brought into a view. A list that starts at its end scrolls to negative offsets. */
function reachOf(view: DOMRect, scroller: Element, scrollsAcross: boolean, content?: Element): Box {
  // What is collapsed, or a pixel wide for screen readers, shows nothing.
  if (view.width <= 1 || view.height <= 1) return new DOMRect(Number.NaN);
  // Content that a script has moved up is no part of the scroll height.
  const { top = 0, bottom = 0 } = content?.getBoundingClientRect() ?? {};
  const movedUpPx = bottom > view.top ? view.top - top : 0;
  const spareDownPx = Math.max(scroller.scrollHeight - scroller.clientHeight, movedUpPx);
  const spareAcrossPx = scrollsAcross ? scroller.scrollWidth - scroller.clientWidth : 0;
  return {
    left: view.left - spareAcrossPx,
    right: view.right + spareAcrossPx,
    top: view.top - spareDownPx,
    bottom: view.bottom + spareDownPx,
  };
}

function overlaps(box: Box, view: Box): boolean {
  const meets = (start: number, end: number, from: number, to: number): boolean =>
    start === end ? start >= from && end <= to : end > from && start < to;
  return (
    meets(box.left, box.right, view.left, view.right) && meets(box.top, box.bottom, view.top, view.bottom)
  );
}
