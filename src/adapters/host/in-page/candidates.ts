import { normalizeText } from '../../../core/text/normalize-text.ts';
import { isVisible } from './reply-text.ts';

const MAX_CANDIDATES = 6;
const STABLE_ATTRIBUTES = [
  'data-testid',
  'data-test',
  'data-role',
  'data-message-author-role',
  'name',
  'aria-label',
  'title',
];

/** Hashes, counters and utility classes change from build to build, or say nothing of the element. */
const UNSTABLE_NAME =
  /\d{2}|[:/[\]]|^_|^(?:css|sc|svelte)-|^(?:[mp][xytblr]?|[wh]|gap|text|bg|max|min|items|justify|rounded|border|flex|grid|font|space|overflow|leading)(?:-|$)/;

/** Ways to select the element, from the most to the least likely to last. */
function selectorsFor(element: Element, { shared = false } = {}): string[] {
  const tag = element.localName;
  const attributes = STABLE_ATTRIBUTES.flatMap((name) => {
    const value = element.getAttribute(name);
    return value && !(shared && /\d/.test(value)) ? `[${name}=${JSON.stringify(value)}]` : [];
  });
  const classes = [...element.classList]
    .filter((name) => !UNSTABLE_NAME.test(name))
    .map((name) => `.${CSS.escape(name)}`);
  const id = element.id && !shared && !UNSTABLE_NAME.test(element.id) ? [`#${CSS.escape(element.id)}`] : [];
  const type = element.getAttribute('type');
  const combined = classes.length > 1 ? [classes.join('')] : [];
  return [
    ...id,
    ...attributes,
    ...classes,
    ...combined,
    tag,
    ...(type ? [`${tag}[type=${JSON.stringify(type)}]`] : []),
  ];
}

function hasPrompt(element: Element): boolean {
  return element.textContent?.includes('[scenario:') === true;
}

function visibleMatches(selector: string): Element[] {
  return [...document.querySelectorAll(selector)].filter(isVisible);
}

/** A selector that matches this element and no other that is visible. */
function uniqueSelector(element: Element): string {
  const own = selectorsFor(element).find((selector) =>
    visibleMatches(selector).every((match) => match === element),
  );
  const { parentElement } = element;
  if (own || !parentElement) return own ?? ':root';
  const siblings = [...parentElement.children];
  const index = siblings.indexOf(element);
  // What follows the messages keeps its place only from the end.
  const place = siblings.slice(0, index).some(hasPrompt)
    ? `:nth-last-child(${siblings.length - index})`
    : `:nth-child(${index + 1})`;
  return `${uniqueSelector(parentElement)} > ${place}`;
}

/** Places to type, the lowest on the page first, as a chat's input is. */
export function inputCandidates(): string[] {
  const editable =
    'textarea, [contenteditable]:not([contenteditable=false]), input:not([type]), input[type=text]';
  return visibleMatches(editable)
    .sort((one, other) => other.getBoundingClientRect().bottom - one.getBoundingClientRect().bottom)
    .slice(0, MAX_CANDIDATES)
    .map(uniqueSelector);
}

/** Buttons and links whose label or name fits the pattern. */
export function buttonCandidates(pattern: string): string[] {
  const fits = new RegExp(pattern, 'i');
  const names = ['id', 'aria-label', 'title', 'data-testid'];
  return visibleMatches('button, a, [role=button]')
    .filter((button) =>
      [button.textContent, ...names.map((name) => button.getAttribute(name))].some((text) =>
        fits.test(text?.trim() ?? ''),
      ),
    )
    .slice(0, MAX_CANDIDATES)
    .map(uniqueSelector);
}

/** Selectors whose last match holds the reply with this text, but not the message that asked for it. */
export function responseCandidates(textPattern: string): string[] {
  const text = new RegExp(textPattern);
  const holds = (element: Element): boolean => text.test(normalizeText(element.textContent ?? ''));
  const chain: Element[] = [];
  const childOf = (parent: Element): Element | undefined =>
    [...parent.children].findLast((child) => holds(child) && isVisible(child));
  for (let at = childOf(document.body); at; at = childOf(at)) if (!hasPrompt(at)) chain.push(at);
  const matchesOf = (selector: string): Element[] => [...document.querySelectorAll(selector)];
  const fitting = (selectorsOf: (element: Element) => string[]): string[] =>
    chain.flatMap((element) =>
      selectorsOf(element).filter((selector) => matchesOf(selector).at(-1) === element),
    );
  const named = fitting((element) =>
    selectorsFor(element, { shared: true }).filter((one) => /^[.[]/.test(one)),
  );
  // Some chats show one reply at a time, in an element of its own.
  const byId = fitting(({ id }) => (/^[a-z]+(?:[-_A-Z][a-z]+)*$/.test(id) ? [`#${id}`] : []));
  // With nothing to tell replies from questions, the newest message of either kind will do.
  const byPlace = fitting((element) => {
    const { parentElement, localName, classList } = element;
    if (element !== chain[0] || !parentElement) return [];
    const inParent = `${uniqueSelector(parentElement)} > ${localName}`;
    return [
      ...[...classList].map((name) => `${inParent}.${CSS.escape(name)}`),
      inParent,
      `${inParent}:not(:has(button))`,
    ];
  });
  const ofRepliesAlone = named.filter((selector) => !matchesOf(selector).some(hasPrompt));
  return [...new Set([...ofRepliesAlone, ...byId, ...named, ...byPlace])];
}

const STATE_ATTRIBUTE = /^(?:aria-(?:busy|disabled)|data-[\w-]+)$/;
const MAX_ELEMENTS = 3_000;

/** Every simple selector that matches something visible now. Those that come and go with a reply mean "busy". */
export function stateSelectors(): string[] {
  const found = new Set<string>();
  for (const element of visibleMatches('body, body *').slice(-MAX_ELEMENTS)) {
    const names = selectorsFor(element).filter((selector) => /^[#.[]/.test(selector));
    for (const name of names) found.add(name);
    if (element.matches('button, textarea, input')) {
      const state = element.matches(':disabled') ? ':disabled' : ':enabled';
      for (const name of names.length > 0 ? names : [uniqueSelector(element)]) found.add(name + state);
    }
    for (const { name, value } of element.attributes) {
      if (STATE_ATTRIBUTE.test(name) && /^[a-z_-]{0,20}$/i.test(value)) found.add(`[${name}="${value}"]`);
    }
  }
  return [...found];
}
