// Finds the controls that belong to one message, one block of code or one entry of the list of chats.
import { clickables, fitting, kindSelector } from './control-candidates.ts';
import { childrenOf, lineOf, mayShowText, textIn } from './dom-tree.ts';
import { boxOf, type Message, messagesOf } from './messages.ts';
import type { ControlLabels, ControlQuery, Owner, ReadSelectors } from './protocol.ts';
import { queryAll } from './query.ts';
import { isOnScreen, isRendered } from './visibility.ts';
import { draftIn } from './visible-text.ts';

const CODE = 'pre, .monaco-editor, .cm-editor';
const TEXT_BOXES = 'textarea, input, [contenteditable]:not([contenteditable=false]), .monaco-editor';
const DIALOGS = 'dialog, [role=dialog], [role=alertdialog], [aria-modal=true]';
const LOOKS_LIKE_A_DIALOG = '[class*=modal i], [class*=confirm i], [class*=dialog i]';
const MENU: ControlLabels = {
  fits: [
    '^(?:(?:show|open) )?more(?: \\w+)?$|(?:^| )(?:menu|options|actions)$|^[.…⋯⋮·]+$',
    'ellipsis|dots|kebab|more.?(?:horiz|vert|button|actions|options)|menu.?(?:button|trigger)',
  ],
  never: 'sidebar|model|attach',
};
/** A message's controls lie this near to it. */
const NEAR_PX = 120;
/** Only to tell that a call waits, where no selector says so. */
const APPROVES = /^\W*(?:approve|allow|confirm|accept|run)\b.{0,12}$/i;
/** No more text than this stands between a block of code and its own controls. */
const MAX_HEADER_LENGTH = 40;

let entries: { readonly own: Element | undefined; readonly all: readonly Element[] } = {
  own: undefined,
  all: [],
};
let known = new Set<Element>();
const pressed = new WeakSet<Element>();

const spaced = (element: Element): string => textIn(element).replace(/\s+/g, ' ');
const isUsable = (element: Element): boolean =>
  isRendered(element) && !element.matches(':disabled, [aria-disabled=true]');
const matching = (query: ControlQuery): Element[] =>
  typeof query === 'string' ? queryAll(query).filter(isUsable) : fitting(clickables(isUsable), query);

/** The innermost element that has all of the text. */
function holderOf(text: string, within: Element): Element {
  const inner = Array.from(childrenOf(within))
    .filter(mayShowText)
    .find((child) => isRendered(child) && spaced(child).includes(text));
  return inner ? holderOf(text, inner) : within;
}

/** The elements that make up the owner, among all of its kind. */
function partsOf(selectors: ReadSelectors, owner: Owner): { own: Element[]; all: Element[] } {
  if (owner.kind === 'entry') return { own: entries.own ? [entries.own] : [], all: [...entries.all] };
  const messages = messagesOf(selectors);
  const all = messages.map(({ element }) => element);
  const lastQuestionAt = messages.findLastIndex(({ isQuestion }) => isQuestion);
  if (!('text' in owner)) return { own: all.slice(lastQuestionAt), all };
  const has = (element: Element): boolean => spaced(element).includes(owner.text);
  if (owner.kind === 'code') {
    const blocks = queryAll(CODE).filter(
      (block) => isRendered(block) && lineOf(block).some((each) => all.includes(each)),
    );
    return { own: blocks.filter(has), all: blocks };
  }
  const at = messages.findLastIndex(
    ({ element, isQuestion }) => isQuestion === (owner.kind === 'question') && has(element),
  );
  return { own: all.slice(at, at + 1), all };
}

function sharedDepth(one: Element, other: Element): number {
  const around = new Set(lineOf(one));
  return lineOf(other).filter((each) => around.has(each)).length;
}

/** By the tree, and where that does not tell, by the screen. `isApart`: the tree has all as near, as to a toolbar's control. */
function nearestOf(
  all: readonly Element[],
  control: Element,
): { nearest: Element | undefined; isApart: boolean } {
  const depths = all.map((each) => sharedDepth(each, control));
  const tied = all.filter((_each, index) => depths[index] === Math.max(...depths));
  const { top, height } = boxOf(control);
  const distancePx = (element: Element): number => {
    const box = boxOf(element);
    return Math.max(0, box.top - (top + height / 2), top + height / 2 - box.bottom);
  };
  return {
    nearest: tied.sort((one, other) => distancePx(one) - distancePx(other))[0],
    isApart: tied.length === all.length,
  };
}

const scrollerOf = (element: Element): Element | undefined =>
  lineOf(element)
    .slice(1)
    .find((each) => /auto|scroll/.test(getComputedStyle(each).overflowY));

function isOfCode(control: Element): boolean {
  return lineOf(control)
    .slice(1, 8)
    .some((around) => {
      const code = around.matches(CODE) ? around : around.querySelector(CODE);
      return code !== null && textIn(around).length - textIn(code).length < MAX_HEADER_LENGTH;
    });
}

function ownedBy(
  selectors: ReadSelectors,
  owner: Owner,
  controls: readonly Element[],
  isSelected: boolean,
): Element[] {
  const { own, all } = partsOf(selectors, owner);
  const [first] = own;
  if (!first) return [];
  return controls.filter((control) => {
    if (
      owner.kind !== 'entry' &&
      isOfCode(control) !== (owner.kind === 'code') &&
      !(isSelected && owner.kind === 'code')
    )
      return false;
    const { nearest, isApart } = nearestOf(all, control);
    const [box, row] = [boxOf(control), boxOf(first)];
    // Nothing but a selector says that a control outside the row is about the open chat, and about nothing larger.
    if (owner.kind === 'entry' && !(isSelected && isApart && controls.length === 1))
      return (
        nearest === first &&
        box.bottom > row.top &&
        box.top < row.bottom &&
        box.left < row.right + row.width &&
        box.right > row.left - row.width
      );
    const column = all.map(boxOf);
    const isNear =
      nearest !== undefined &&
      scrollerOf(nearest) === scrollerOf(control) &&
      column.some(({ left }) => box.right > left - NEAR_PX) &&
      column.some(({ right }) => box.left < right + NEAR_PX) &&
      box.bottom > boxOf(nearest).top - NEAR_PX &&
      box.top < boxOf(nearest).bottom + NEAR_PX;
    const isOwn = nearest !== undefined && own.includes(nearest) && (isNear || !isApart);
    return isOwn || (isApart && controls.length === 1 && isSelected && !('text' in owner));
  });
}

/** Those after the last question, or in a dialog. */
export function waitingControls(
  selectors: ReadSelectors,
  messages: readonly Message[],
  query: ControlQuery | undefined = selectors.approve,
): Element[] {
  const question = messages.findLast(({ isQuestion }) => isQuestion)?.element;
  const controls = query
    ? matching(query)
    : queryAll('button, [role=button]').filter(
        (each) => APPROVES.test(spaced(each).trim()) && isUsable(each),
      );
  const isNew = (control: Element): boolean =>
    !question || boxOf(control).top >= boxOf(question).top || control.closest(DIALOGS) !== null;
  // What approves more than this call would change the user's settings.
  return controls.filter(
    (each) => isOnScreen(each) && isNew(each) && !/\b(?:always|all|session)\b/i.test(spaced(each)),
  );
}

function newDialog(): Element | undefined {
  const aroundOld = new Set([...known].filter(isRendered).flatMap(lineOf));
  const around = clickables().flatMap((each) => (known.has(each) ? [] : lineOf(each)));
  return (
    around.find((each) => each.matches(DIALOGS)) ??
    around.findLast((each) => each.matches(LOOKS_LIKE_A_DIALOG) && !aroundOld.has(each))
  );
}

export const messageControls = {
  /** The list's entries, and which is that of the open chat. */
  noteEntries(elements: readonly Element[], ownIndex = 0): void {
    entries = { own: elements[ownIndex], all: elements };
  },
  /** Where the pointer goes to bring the owner's controls up. */
  hoverTarget(selectors: ReadSelectors, owner: Owner): Element | undefined {
    const part = partsOf(selectors, owner).own.findLast((each) => boxOf(each).height > 0);
    return part && 'text' in owner ? holderOf(owner.text, part) : part;
  },
  controlOf(selectors: ReadSelectors, owner: Owner, query: ControlQuery): Element | undefined {
    if (owner.kind !== 'call') {
      const found = ownedBy(selectors, owner, matching(query), typeof query === 'string');
      return typeof query === 'string' ? found.at(-1) : found[0];
    }
    // One that has been pressed may stay.
    const waiting = waitingControls(selectors, messagesOf(selectors), query);
    return waiting.find((each) => !pressed.has(each)) ?? waiting[0];
  },
  notePressed: (elements: readonly Element[]) => void (elements[0] && pressed.add(elements[0])),
  menuOf(selectors: ReadSelectors, owner: Owner, index: number): Element | undefined {
    const all = clickables(isUsable);
    const openers = [
      ...fitting(all, MENU),
      ...all.filter((each) => each.matches('[aria-haspopup]:is([aria-haspopup=menu], [aria-haspopup=true])')),
    ];
    return ownedBy(
      selectors,
      owner,
      [...new Set(openers)].filter((each) => each.ariaExpanded !== 'true' && !entries.all.includes(each)),
      false,
    )[index];
  },
  /** What comes up from now on is new. */
  noteControls(): void {
    known = new Set(clickables(isRendered));
  },
  /** With no query, any item of a menu. */
  newControl(query?: ControlQuery): Element | undefined {
    const all = query
      ? matching(query)
      : clickables(isUsable).filter((each) =>
          each.closest('[role=menu], [popover], [class*=menu i], [class*=dropdown i]'),
        );
    return all.find((each) => !known.has(each) && isOnScreen(each));
  },
  /** What a dialog that has come up says. */
  newDialog(): string | undefined {
    const dialog = newDialog();
    return dialog && spaced(dialog);
  },
  inNewDialog: (query: ControlQuery): Element | undefined =>
    matching(query).find((each) => lineOf(each).includes(newDialog() as Element)),
  /** The box in which the text can now be changed. */
  editorOf: (text: string): Element | undefined =>
    queryAll(TEXT_BOXES).find(
      (box) => isOnScreen(box) && !box.matches('[readonly]') && draftIn(box).includes(text),
    ),
  kindSelector: (elements: readonly Element[], labels: ControlLabels) =>
    elements[0] && kindSelector(elements[0], labels),
};
