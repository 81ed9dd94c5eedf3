import type { ChatState } from '../../../core/ports/ui.ts';
import { childrenOf, lineOf, mayShowText, rootsIn, textIn } from './dom-tree.ts';
import { type Concealed, type ControlDetails, UI_READER_KEY, type UiReader } from './protocol.ts';
import { queryAll } from './query.ts';
import { tooltipOf } from './tooltips.ts';
import { isOnScreen, isRendered, isWithinReach } from './visibility.ts';
import { visibleText } from './visible-text.ts';

/** Pages make these transparent to draw their own. */
const FIELDS = 'input, select, textarea';
const CONTROLS = `${FIELDS}, a[href], button, label, summary, [role=button], [role=link], [role=menuitem], [role=option], [role=tab]`;
const TAKES_NO_TEXT = ':disabled, [readonly], [aria-disabled=true], [contenteditable=false]';
/** A veil lifts by itself if the harness goes away. */
const MAX_VEIL_MS = 30_000;
const MAX_TEXT_LENGTH = 2_000;

const replyIds = new WeakMap<Element, string>();
let veils: Animation[] = [];

function readChat(input: string, response: string, busy: string | undefined): ChatState {
  const roots = rootsIn();
  const lastShown = (selector: string): Element | undefined => queryAll(selector, roots).findLast(isShown);
  const newest = lastShown(response);
  if (newest && !replyIds.has(newest))
    replyIds.set(newest, String(performance.timeOrigin + performance.now()));
  const box = queryAll(input, roots).find(isShown);
  return {
    reply: newest && { id: replyIds.get(newest) ?? '', text: visibleText([newest]) },
    busy: busy !== undefined && lastShown(busy) !== undefined,
    input: box && { disabled: box.matches(TAKES_NO_TEXT), text: draftIn(box) },
  };
}

function draftIn(box: Element): string {
  const field =
    box.querySelector('.view-lines') ?? (box.shadowRoot ?? box).querySelector('textarea, input') ?? box;
  return field.matches('textarea, input') ? (field as HTMLInputElement).value : visibleText([field]);
}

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

function isCss(selector: string): boolean {
  try {
    document.documentElement.matches(selector);
    return true;
  } catch {
    return false;
  }
}

function readMatch(element: Element): ReturnType<UiReader['readMatch']> {
  const { width, height } = element.getBoundingClientRect();
  if (width * height <= 1 || !isRendered(element) || !isWithinReach(element)) return undefined;
  const isTransparent = !isOnScreen(element) && !element.matches(FIELDS);
  return { isTransparent, isDisabled: element.matches(':disabled, [disabled], [aria-disabled=true]') };
}

function isShown(element: Element): boolean {
  const { width, height } = element.getBoundingClientRect();
  return width * height > 0 && isOnScreen(element);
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

/** An animation hides them without a change to the DOM, and nothing looks different. */
function veil(): void {
  const visit = (element: Element): void => {
    const { display, opacity } = getComputedStyle(element);
    if (display === 'none') return;
    const isFadedWord = opacity === '0' && display === 'inline' && textIn(element).trim() !== '';
    const isOfControl = (): boolean =>
      lineOf(element).some((each) => each.matches(CONTROLS)) ||
      element.matches(`:focus-within, :has(${CONTROLS})`);
    if (isFadedWord && !isOfControl())
      veils.push(element.animate({ visibility: ['hidden', 'hidden'] }, MAX_VEIL_MS));
    elementsIn(element).forEach(visit);
  };
  visit(document.body ?? document.documentElement);
}

function liftVeil(): void {
  for (const animation of veils) animation.cancel();
  veils = [];
}

const reader: UiReader = {
  readChat,
  readDetails: () => ({ concealed: readConcealed(), controls: readControls() }),
  isCss,
  readMatch,
  veil,
  liftVeil,
};
Object.defineProperty(globalThis, UI_READER_KEY, { value: reader, configurable: true });
