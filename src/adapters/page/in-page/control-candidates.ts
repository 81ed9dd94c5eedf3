import { lineOf, textIn } from './dom-tree.ts';
import { isUtility, scopedSelectorsFor, shownMatches, uniqueSelector } from './selector-names.ts';

const MAX_CANDIDATES = 6;
const MAX_LABEL_LENGTH = 40;
const CLICKABLE =
  'button, a, input:is([type=button], [type=submit]), [role=button], [role=link], [role=menuitem], [role=tab], [role=option]';
const NAMES = ['aria-label', 'title', 'value', 'id', 'data-testid', 'data-action', 'data-icon', 'alt'];

/** Case-insensitive regular expressions for the label of a control. */
export interface ControlLabels {
  /** The likeliest first. */
  readonly fits: readonly string[];
  readonly never: string;
}

const textOf = (element: Element): string => textIn(element).replace(/\s+/g, ' ').trim();

/** Real controls, and whatever else turns the pointer into a hand. */
function clickables(): Element[] {
  const isHand = (element: Element | undefined): boolean =>
    element !== undefined && getComputedStyle(element).cursor === 'pointer';
  return shownMatches('*').filter(
    (element) => element.matches(CLICKABLE) || (isHand(element) && !isHand(lineOf(element)[1])),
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

/** Controls whose label fits a pattern, those of the first pattern first. */
export function buttonCandidates({ fits, never }: ControlLabels): string[] {
  const labelled = clickables().map((control) => ({ control, labels: labelsOf(control) }));
  const has = (labels: readonly string[], pattern: string): boolean =>
    labels.some((label) => new RegExp(pattern, 'i').test(label));
  const found = fits.flatMap((pattern) =>
    labelled.flatMap(({ control, labels }) => (has(labels, pattern) && !has(labels, never) ? control : [])),
  );
  return [...new Set(found)].slice(0, MAX_CANDIDATES).map(buttonSelector);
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
