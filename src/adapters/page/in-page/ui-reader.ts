import type { UiElement } from '../../../core/ports/ui.ts';
import { childrenOf, lineOf, mayShowText, rootsIn, textIn } from './dom-tree.ts';
import { tooltipOf } from './tooltips.ts';
import { isOnScreen, isRendered, isWithinReach } from './visibility.ts';

/** Pages make these transparent to draw their own. */
const FIELDS = 'input, select, textarea';
const CONTROLS = `${FIELDS}, a[href], button, label, summary, [role=button], [role=link], [role=menuitem], [role=option], [role=tab]`;
/** Words come back by themselves if the harness goes away. */
const MAX_HIDDEN_MS = 30_000;
const MAX_TEXT_LENGTH = 2_000;

/** An element at a place of the frame. `label` is its text and its names. */
interface Placed {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly label: string;
}

/** An element that is in the accessibility tree although nobody can see it. */
export interface Concealed extends Placed {
  readonly text: string;
  /** It is only transparent, and not collapsed or off screen. */
  readonly isReachable: boolean;
  /** No control or frame shows in its very place. */
  readonly isAlone: boolean;
}

/** What the accessibility tree does not say of a control. */
export type ControlDetails = Placed & Pick<UiElement, 'tooltip' | 'options' | 'text'>;

let hidings: Animation[] = [];

function readControls(): ControlDetails[] {
  const own = rootsIn().filter((root) => (root.ownerDocument ?? root) === document);
  return own
    .flatMap((root) => [
      ...root.querySelectorAll(`${CONTROLS}, [role=checkbox], [role=switch], [role=combobox]`),
    ])
    .filter(isRendered)
    .flatMap((control) => {
      const list = control instanceof HTMLSelectElement ? listOf(control) : undefined;
      const tooltip = tooltipOf(control);
      if (!tooltip && !list) return [];
      const { x, y, width } = control.getBoundingClientRect();
      const names = ['aria-label', 'title'].map((name) => control.getAttribute(name) ?? '');
      return { x, y, width, label: [textIn(control), ...names].join(' '), tooltip, ...list };
    });
}

function listOf(select: HTMLSelectElement): Pick<ControlDetails, 'options' | 'text'> {
  return {
    text: [...select.selectedOptions].map(({ label }) => label).join(' '),
    options: [...select.options].map(({ label, disabled }) => ({ role: 'option', name: label, disabled })),
  };
}

/** Absent for an element that can be neither seen nor pointed at. */
function readMatch(element: Element): { isTransparent: boolean; isDisabled: boolean } | undefined {
  const { width, height } = element.getBoundingClientRect();
  if (width * height <= 1 || !isRendered(element) || !isWithinReach(element)) return undefined;
  const isTransparent = !isOnScreen(element) && !element.matches(FIELDS);
  return { isTransparent, isDisabled: element.matches(':disabled, [disabled], [aria-disabled=true]') };
}

/** Another frame is read by itself, in its own coordinates. */
function elementsIn(element: Element): Element[] {
  return element.localName === 'iframe' ? [] : Array.from(childrenOf(element)).filter(mayShowText);
}

function readConcealed(): Concealed[] {
  const found: (Omit<Concealed, 'isAlone'> & { readonly place: string })[] = [];
  const placesInUse = new Set<string>();
  /** Gives whether it, or anything in it, is within reach: a menu gets out of a box that is not. */
  const visit = (element: Element, isInFaded: boolean, views: readonly DOMRect[]): boolean => {
    const { display, opacity, overflow } = getComputedStyle(element);
    if (display === 'none') return false;
    const isFaded = isInFaded || opacity === '0';
    const box = element.getBoundingClientRect();
    const { x, y, width, height } = box;
    const inner = overflow === 'visible' ? views : [...views, box];
    const children = elementsIn(element).map((child) => visit(child, isFaded, inner));
    const hasNoBox = display === 'contents' || (width * height === 0 && overflow !== 'visible');
    // Nearly everything is plainly in view, which is far quicker to tell.
    const isReachable =
      children.includes(true) ||
      (!hasNoBox && (views.every((view) => touches(box, view)) || isWithinReach(element)));
    const place = [x, y, width].map(Math.round).join();
    if (isReachable && !isFaded) {
      if (element.matches(`${CONTROLS}, iframe`)) placesInUse.add(place);
    } else if (
      !element.matches(FIELDS) ||
      (!isReachable && element.matches('textarea:not(:focus), [type=text]'))
    ) {
      const names = ['aria-label', 'title'].map((name) => element.getAttribute(name) ?? '');
      const text = textIn(element).slice(0, MAX_TEXT_LENGTH);
      found.push({ x, y, width, place, text, label: [text, ...names].join(' '), isReachable });
    }
    return isReachable;
  };
  visit(document.body ?? document.documentElement, false, [new DOMRect(0, 0, innerWidth, innerHeight)]);
  return found.map(({ place, ...rest }) => ({ ...rest, isAlone: !placesInUse.has(place) }));
}

function touches(box: DOMRect, view: DOMRect): boolean {
  const isOpen = view.width > 1 && view.height > 1;
  return (
    isOpen && box.right > view.left && box.left < view.right && box.bottom > view.top && box.top < view.bottom
  );
}

/** They would be read as part of the text around them. An animation hides them with no change to the DOM. */
function hideTransparentWords(): void {
  const visit = (element: Element): void => {
    const { display, opacity } = getComputedStyle(element);
    if (display === 'none') return;
    const isFadedWord = opacity === '0' && display === 'inline' && textIn(element).trim() !== '';
    const isOfControl = (): boolean =>
      lineOf(element).some((each) => each.matches(CONTROLS)) ||
      element.matches(`:focus-within, :has(${CONTROLS})`);
    if (isFadedWord && !isOfControl())
      hidings.push(element.animate({ visibility: ['hidden', 'hidden'] }, MAX_HIDDEN_MS));
    elementsIn(element).forEach(visit);
  };
  visit(document.body ?? document.documentElement);
}

function unhideWords(): void {
  for (const animation of hidings) animation.cancel();
  hidings = [];
}

export const uiReader = {
  readDetails: () => ({ concealed: readConcealed(), controls: readControls() }),
  readMatches: (elements: readonly Element[]) => elements.map(readMatch),
  hideTransparentWords,
  unhideWords,
};
