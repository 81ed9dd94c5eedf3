import { normalizeText } from '../../../core/text/normalize-text.ts';
import { childrenOf, inPageOrder, mayShowText, parentOf, rootsIn, textIn } from './dom-tree.ts';
import { queryAll } from './query.ts';
import { hasPrompt, namesOf, uniqueSelector } from './selector-names.ts';
import { isOnScreen } from './visibility.ts';

const STATE_ATTRIBUTE = /^(?:aria-(?:busy|disabled)|data-[\w-]+)$/;
const ALIGNS = /^(?:(?:justify|items|self|text)-(?:end|right)|m[ls]-auto|flex-row-reverse)$/;
const MAX_ELEMENTS = 3_000;

/** Each place that shows the text, as its elements from the outside in. */
function placesOf(text: RegExp, within: Element = document.body): Element[][] {
  const holders = Array.from(childrenOf(within))
    .filter(mayShowText)
    .filter((child) => text.test(normalizeText(textIn(child))));
  if (holders.length === 0) return within !== document.body && isOnScreen(within) ? [[within]] : [];
  return holders.flatMap((child) => placesOf(text, child)).map((place) => [within, ...place]);
}

/** The elements around the text that do not hold the message that asked for it. */
function replyOf(textPattern: string): Element[] {
  const places = placesOf(new RegExp(textPattern)).map((place) => place.filter((each) => !hasPrompt(each)));
  // A list of chats may quote the reply, in less room.
  const widthOf = ([outermost]: Element[]): number => outermost?.getBoundingClientRect().width ?? 0;
  return places.sort((one, other) => widthOf(one) - widthOf(other)).at(-1) ?? [];
}

/**
 * The letters and digits of the message that holds a text, and whether it stands after a message that chatrig sent,
 * in the same column. A text's pattern is for its letters and digits, in lower case.
 */
export function shownText(textPattern: string): { length: number; followsPrompt: boolean } | undefined {
  const [outermost] = replyOf(textPattern);
  if (!outermost) return undefined;
  const box = outermost.getBoundingClientRect();
  const isAbove = (prompt: Element): boolean => {
    const { left, right } = parentOf(parentOf(prompt) ?? prompt)?.getBoundingClientRect() ?? box;
    return inPageOrder(prompt, outermost) < 0 && left < box.right && right > box.left;
  };
  return {
    length: normalizeText(textIn(outermost)).length,
    followsPrompt: placesOf(/scenariochatrig/).some((place) => isAbove(place.at(-1) ?? outermost)),
  };
}

/** Selectors whose last match holds the reply with this text, but not the message that asked for it. */
export function responseCandidates(textPattern: string): string[] {
  const roots = rootsIn();
  const chain = replyOf(textPattern);
  const fitting = (selectorsOf: (element: Element) => string[]): string[] =>
    chain.flatMap((element) =>
      selectorsOf(element).filter((selector) => queryAll(selector, roots).at(-1) === element),
    );
  const named = fitting(namesOf).filter((selector) => !/\d/.test(selector));
  // With nothing to tell replies from questions, the newest message of either kind will do.
  const byPlace = fitting((element) => {
    const parent = parentOf(element);
    if (element !== chain[0] || !parent) return [];
    const inParent = `${uniqueSelector(parent)} > ${element.localName}`;
    const classes = [...element.classList].filter((name) => !/\d.*\d|\d[a-z]/i.test(name));
    return [
      ...classes.map((name) => `${inParent}.${CSS.escape(name)}`),
      inParent,
      `${inParent}:not(:has(button))`,
    ];
  });
  const ofRepliesAlone = named.filter((selector) => !queryAll(selector, roots).some(hasPrompt));
  const saysSo = ofRepliesAlone.filter((selector) =>
    /assistant|\bbot\b|\bai\b|answer|response/i.test(selector),
  );
  const narrowed = fitting((element) =>
    [...named, ...byPlace].flatMap((selector) => (element.matches(selector) ? withoutPrompts(selector) : [])),
  );
  return [...new Set([...saysSo, ...ofRepliesAlone, ...narrowed, ...named, ...byPlace])];
}

/** Narrows a selector for messages of both kinds by what all the user's have, if only a class that aligns them. */
function withoutPrompts(selector: string): string[] {
  const prompts = queryAll(selector).filter(hasPrompt);
  const [first] = prompts;
  if (!first) return [];
  const aligning = (element: Element): string[] =>
    [...element.classList].filter((name) => ALIGNS.test(name)).map((name) => `.${name}`);
  const inner = [...first.querySelectorAll('*')].filter(hasPrompt);
  const signs = [namesOf, aligning].flatMap((signsOf) => [
    ...signsOf(first),
    ...inner.flatMap(signsOf).map((sign) => `:has(${sign})`),
  ]);
  return signs
    .filter((sign) => prompts.every((each) => each.matches(sign)))
    .map((sign) => `${selector}:not(${sign})`);
}

/** Every simple selector that matches something on screen now. Those that come and go with a reply mean "busy". */
export function stateSelectors(): string[] {
  const found = new Set<string>();
  const shown = queryAll('*').filter(isOnScreen);
  for (const element of shown.slice(-MAX_ELEMENTS)) {
    const names = namesOf(element);
    for (const name of names) found.add(name);
    if (element.matches('button, textarea, input')) {
      const state = element.matches(':disabled') ? ':disabled' : ':enabled';
      for (const name of names.length > 0 ? names : [uniqueSelector(element)]) found.add(name + state);
    }
    if (element.matches('button, [role=button]')) for (const look of looksOf(element)) found.add(look);
    for (const { name, value } of element.attributes) {
      if (STATE_ATTRIBUTE.test(name) && !/\d/.test(name) && /^[a-z_-]{0,20}$/i.test(value))
        found.add(`[${name}="${value}"]`);
    }
  }
  return [...found];
}

/** Send may turn into Stop with no change but to its text or its icon. */
function looksOf(button: Element): string[] {
  const text = textIn(button).replace(/\s+/g, ' ').trim();
  const says = /^\W*(?:stop|cancel|abort|interrupt)\b\D{0,20}$|^[■◼⏹]/i.test(text);
  const looks = [
    ...(says ? [`:has-text(${JSON.stringify(text)})`] : []),
    ...(button.querySelector('svg > rect:only-child') ? [':has(svg > rect:only-child)'] : []),
  ];
  if (looks.length === 0) return [];
  const selector = uniqueSelector(button);
  return looks.map((look) => selector + look);
}
