import { lineOf, parentOf, rootsIn, textIn } from './dom-tree.ts';
import { queryAll } from './query.ts';
import { isOnScreen } from './visibility.ts';

const TEST_IDS = ['data-testid', 'data-test-id', 'data-test', 'data-cy', 'data-qa'];
const LABELS = ['aria-label', 'title', 'name'];
/** How component libraries say what an element is. */
const ROLE_ATTRIBUTE =
  /^(?:part|data-(?:[\w-]+-)?(?:role|author|sender|slot|component|action|part|kind|type))$/;
const SPEAKER = /^(?:assistant|ai|bot|model|agent|user|human)$/i;
const MAX_VALUE_LENGTH = 50;

/** Counters and hashes change from build to build. */
const GENERATED = /\d.*\d|\d[a-z]|[:«]|^_|^(?:css|sc|svelte|jsx|ng|go|emotion)-|-cache-/i;
/** The hash of a CSS module follows the name, and may by chance have no digit. */
const CSS_MODULE = /^(_?[a-z][a-z-]*_[a-z][a-z-]*__|_[a-z][a-z-]*_)[\w-]{5,10}$/i;
/** Utility classes say how an element looks, and nothing of what it is. */
const UTILITY =
  /[/[\]!@*]|^-|^(?:[mp][xytblrse]?|[whz]|size|gap|text|bg|max|min|items|self|justify|rounded|border|flex|grid|col|row|font|space|overflow|leading|tracking|shadow|ring|outline|opacity|transition|duration|ease|cursor|pointer|select|whitespace|break|inset|top|left|right|bottom|inline|shrink|grow|resize|object|align|animate|fill|stroke|d|v)(?:-|$)|^(?:relative|absolute|fixed|sticky|block|hidden|group|peer|truncate|contents|isolate|transform|underline|container)$/;

const attribute = (name: string, value: string): string => `[${name}=${JSON.stringify(value)}]`;

export const isUtility = (name: string): boolean => name.includes(':') || UTILITY.test(name);

export function hasPrompt(element: Element): boolean {
  return textIn(element).includes('[scenario:');
}

/** What the markup calls an element, from the most to the least likely to last. */
export function namesOf(element: Element): string[] {
  const roles = element
    .getAttributeNames()
    .filter(
      (name) =>
        ROLE_ATTRIBUTE.test(name) ||
        (name.startsWith('data-') && SPEAKER.test(element.getAttribute(name) ?? '')),
    );
  const given = (names: readonly string[]): string[] =>
    names.flatMap((name) => {
      const value = element.getAttribute(name);
      return value && value.length <= MAX_VALUE_LENGTH && !GENERATED.test(value)
        ? attribute(name, value)
        : [];
    });
  const classes = [...element.classList].flatMap((name) => {
    const [, stem] = CSS_MODULE.exec(name) ?? [];
    if (stem) return `[class*=${JSON.stringify(stem)}]`;
    return GENERATED.test(name) || UTILITY.test(name) ? [] : `.${CSS.escape(name)}`;
  });
  return [
    ...given(TEST_IDS),
    ...(element.id && !GENERATED.test(element.id) && !/\d/.test(element.id)
      ? [`#${CSS.escape(element.id)}`]
      : []),
    ...given(LABELS),
    ...given(roles),
    ...(element.localName.includes('-') ? [element.localName] : []),
    ...classes,
    ...(classes.length > 1 ? [classes.join('')] : []),
    // Other buttons or list items may come later.
    ...given(['role']),
  ];
}

/** Its names, and then its tag. */
export function selectorsFor(element: Element): string[] {
  const tag = element.localName;
  const described = ['type', 'contenteditable', 'placeholder'].flatMap((name) => {
    const value = element.getAttribute(name);
    return value === null ? [] : tag + attribute(name, value);
  });
  const names = namesOf(element);
  return [...names, ...names.filter((name) => name !== tag).map((name) => tag + name), tag, ...described];
}

/** Its own selectors, then each within a named ancestor. */
export function* scopedSelectorsFor(element: Element): Generator<string> {
  const own = selectorsFor(element);
  yield* own;
  for (const ancestor of lineOf(element).slice(1)) {
    const landmark = ancestor.matches('main, nav, aside, form, header, footer') ? [ancestor.localName] : [];
    for (const scope of [...namesOf(ancestor), ...landmark]) yield* own.map((each) => `${scope} ${each}`);
  }
}

/** The matches on screen in this frame. */
export function shownMatches(selector: string): Element[] {
  return queryAll(selector).filter((match) => match.ownerDocument === document && isOnScreen(match));
}

/** A selector that matches this element and no other on screen. By its place only if it has no name. */
export function uniqueSelector(element: Element): string {
  const roots = rootsIn();
  for (const selector of scopedSelectorsFor(element))
    if (queryAll(selector, roots).every((match) => match === element || !isOnScreen(match))) return selector;
  const parent = parentOf(element);
  if (!parent) return ':root';
  const siblings = [...(element.parentNode?.children ?? [])];
  const index = siblings.indexOf(element);
  // What follows the messages keeps its place only from the end.
  const place = siblings.slice(0, index).some(hasPrompt)
    ? `:nth-last-child(${siblings.length - index})`
    : `:nth-child(${index + 1})`;
  return `${uniqueSelector(parent)} > ${element.localName}${place}`;
}
