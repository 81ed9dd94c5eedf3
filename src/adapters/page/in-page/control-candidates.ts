import { lineOf, textIn } from './dom-tree.ts';
import type { ControlLabels } from './protocol.ts';
import { queryAll } from './query.ts';
import {
  isUtility,
  namesOf,
  scopedSelectorsFor,
  selectorsFor,
  shownMatches,
  uniqueSelector,
} from './selector-names.ts';
import { isOnScreen } from './visibility.ts';

const MAX_CANDIDATES = 6;
const MAX_LABEL_LENGTH = 40;
const CLICKABLE =
  'button, a, input:is([type=button], [type=submit]), [role=button], [role=link], [role=menuitem], [role=tab], [role=option]';
const NAMES = ['aria-label', 'title', 'value', 'id', 'data-testid', 'data-action', 'data-icon', 'alt'];

const textOf = (element: Element): string => textIn(element).replace(/\s+/g, ' ').trim();

/** Real controls, and whatever else turns the pointer into a hand. */
export function clickables(isShown = isOnScreen): Element[] {
  const isHand = (element: Element | undefined): boolean =>
    element !== undefined && getComputedStyle(element).cursor === 'pointer';
  return queryAll('*').filter(
    (element) =>
      element.ownerDocument === document &&
      (element.matches(CLICKABLE) || (isHand(element) && !isHand(lineOf(element)[1]))) &&
      isShown(element),
  );
}

/** Its text, and the names of it and its icon. */
function labelsOf(control: Element): string[] {
  const parts = [control, ...[...control.querySelectorAll('*')].slice(0, 5)];
  const names = parts.flatMap((part) => [
    ...NAMES.map((name) => part.getAttribute(name)),
    ...[...part.classList].filter((name) => !isUtility(name)),
  ]);
  const text = textOf(control);
  // A long text is a message or a suggested question, which may hold any word.
  return text.length > MAX_LABEL_LENGTH ? [] : [text, ...names].filter((label) => label !== null);
}

/** Those of the controls whose label fits a pattern, those of the first pattern first. */
export function fitting(controls: readonly Element[], { fits, never }: ControlLabels): Element[] {
  const labelled = controls.map((control) => ({ control, labels: labelsOf(control) }));
  const has = (labels: readonly string[], pattern: string): boolean =>
    labels.some((label) => new RegExp(pattern, 'i').test(label));
  const found = fits.flatMap((pattern) =>
    labelled.flatMap(({ control, labels }) => (has(labels, pattern) && !has(labels, never) ? control : [])),
  );
  return [...new Set(found)];
}

export function buttonCandidates(labels: ControlLabels): string[] {
  return fitting(clickables(), labels).slice(0, MAX_CANDIDATES).map(buttonSelector);
}

/** A selector for this control and its like in other messages, which matches nothing with another kind of label. */
export function kindSelector(control: Element, labels: ControlLabels): string | undefined {
  const [tag, text] = [control.localName, textOf(control)];
  // A label may go on with the title of a chat, or with a shortcut.
  const byFirstWord = ['aria-label', 'title'].flatMap((name) => {
    const [, word] = /^(\p{L}+) .*[ :(]/u.exec(control.getAttribute(name) ?? '') ?? [];
    return word ? `[${name}^="${word}"]` : [];
  });
  const icons = [...control.querySelectorAll('*')]
    .slice(0, 5)
    .flatMap((part) => namesOf(part).map((name) => `${tag}:has(> ${name}, > * > ${name})`));
  const own = selectorsFor(control);
  const isExact = (selector: string): boolean =>
    /^\[(?:data-|aria-label|title)/.test(selector) && selector.split(' ').length <= 3;
  const byText =
    text === ''
      ? []
      : [`${control.role ? `[role="${control.role}"]` : tag}:has-text(${JSON.stringify(text)})`];
  const speaks = (selector: string): boolean =>
    labels.fits.some((pattern) =>
      selector.split(/[[\]".#=]/).some((part) => new RegExp(pattern, 'i').test(part)),
    );
  const ranked = [...own.filter(isExact), ...byFirstWord].filter(speaks);
  return [...ranked, ...byText, ...[...own, ...icons].filter(speaks), ...own].find((selector) => {
    const found = queryAll(selector);
    return found.includes(control) && fitting(found, { ...labels, never: '$^.' }).length === found.length;
  });
}

/** A bare tag is the only one of its kind by chance, so a label is better. Only Playwright looks for controls. */
function buttonSelector(control: Element): string {
  const selector = uniqueSelector(control);
  const text = textOf(control);
  const isNamed = /[#.[][^ ]*(?: [^>]*"\])?$/.test(selector) && !/:nth-|\[type="button"\]$/.test(selector);
  const alike = shownMatches(control.localName).filter((each) =>
    textOf(each).toLowerCase().includes(text.toLowerCase()),
  );
  if (isNamed || text === '' || alike.length > 1) return selector;
  return `${control.localName}:has-text(${JSON.stringify(text)})`;
}

/** For each selector that matches only controls with a text, none of them to be avoided: how many it matches. */
export function entryCounts(never: string): [string, number][] {
  const avoided = new RegExp(never, 'i');
  const entries = new Set(
    clickables().filter((control) => {
      const labels = [textOf(control), ...['aria-label', 'title'].map((name) => control.getAttribute(name))];
      return labels[0] !== '' && !labels.some((label) => avoided.test(label ?? ''));
    }),
  );
  const selectors = new Set([...entries].flatMap((entry) => [...scopedSelectorsFor(entry)].slice(0, 30)));
  return [...selectors].flatMap((selector): [string, number][] => {
    const found = shownMatches(selector);
    return found.every((match) => entries.has(match)) ? [[selector, found.length]] : [];
  });
}
