// Which elements are the questions and the replies of the open chat.
import { childrenOf, inPageOrder, lineOf, mayShowText, type Root, rootsIn } from './dom-tree.ts';
import type { ReadSelectors } from './protocol.ts';
import { queryAll } from './query.ts';
import { hasPrompt, namesOf } from './selector-names.ts';
import { isRendered } from './visibility.ts';
import { outermost } from './visible-text.ts';

/** Classes that the newest message has, and those before it lack. */
const PASSING = /\d|last|latest|new|recent|active|current|anim|enter|fade|pending|sending/i;
const SENDER = /role|author|sender/;

export interface Message {
  readonly element: Element;
  readonly isQuestion: boolean;
}

/** From the top down, as a list that reuses its rows has them in any order, unless questions stick to the top. */
export function messagesOf(selectors: ReadSelectors, roots: readonly Root[] = rootsIn()): Message[] {
  const matches = outermost(queryAll(selectors.anyResponse ?? selectors.response, roots).filter(isRendered));
  const questions = selectors.question
    ? outermost(queryAll(selectors.question, roots).filter(isRendered))
    : taggedQuestions(matches);
  const around = new Set(questions.flatMap(lineOf));
  const replies = matches.filter((element) => !around.has(element));
  const messages = [...questions, ...replies].map((element, index) => ({
    element,
    isQuestion: index < questions.length,
    topPx: boxOf(element).top,
  }));
  const sticks = [...around].some((each) => getComputedStyle(each).position === 'sticky');
  return messages.sort((one, other) =>
    sticks ? inPageOrder(one.element, other.element) : one.topPx - other.topPx,
  );
}

/** Also of an element that has no box of its own. */
export function boxOf(element: Element): DOMRect {
  if (element.getClientRects().length > 0) return element.getBoundingClientRect();
  const range = element.ownerDocument.createRange();
  range.selectNodeContents(element);
  return range.getBoundingClientRect();
}

/** With no selector, a question is what has chatrig's tag, and looks like the one that is nearest to the replies. */
export function taggedQuestions(replies: readonly Element[]): Element[] {
  const [reply] = replies;
  if (!reply) return [];
  const column = lineOf(reply)
    .slice(1)
    .find((each) => /auto|scroll/.test(getComputedStyle(each).overflowY));
  const tagged = taggedNear(replies).filter(
    (each) => !each.closest('a, h1, h2, header') && (!column || lineOf(each).includes(column)),
  );
  const model = lineOf(tagged[0] ?? null);
  return tagged.filter((each) => looksLike(lineOf(each), model));
}

/** The innermost elements with chatrig's tag, the nearest to the replies first. A heading may quote it, further off. */
export function taggedNear(replies: readonly Element[]): Element[] {
  const aroundReplies = new Set(replies.flatMap(lineOf));
  const nearness = (element: Element): number =>
    lineOf(element).filter((each) => aroundReplies.has(each)).length;
  const isElsewhere = (each: Element): boolean =>
    each.matches('[contenteditable], nav, aside') && !aroundReplies.has(each);
  return holdersOfTag(document.body)
    .filter((each) => !lineOf(each).some(isElsewhere))
    .sort((one, other) => nearness(one) - nearness(other))
    .reverse();
}

function holdersOfTag(within: Element): Element[] {
  const holders = Array.from(childrenOf(within)).filter(mayShowText).filter(hasPrompt);
  if (holders.length > 0) return holders.flatMap(holdersOfTag);
  return within !== document.body && isRendered(within) ? [within] : [];
}

export function looksLike(line: readonly Element[], model: readonly Element[]): boolean {
  const isAlike = (element: Element, index: number): boolean =>
    line[index]?.localName === element.localName &&
    [...element.classList].every((name) => PASSING.test(name) || line[index]?.classList.contains(name)) &&
    [...element.attributes].every(
      ({ name, value }) => !SENDER.test(name) || line[index]?.getAttribute(name) === value,
    );
  return line.length === model.length && model.every(isAlike);
}

/** Selectors that match each question of the open chat once, and nothing else. */
export function questionCandidates(response: string): string[] {
  const replies = queryAll(response).filter(isRendered);
  const questions = taggedQuestions(replies);
  const aroundReplies = new Set(replies.filter((reply) => !hasPrompt(reply)).flatMap(lineOf));
  const names = lineOf(questions[0] ?? null).flatMap((each) =>
    aroundReplies.has(each) ? [] : namesOf(each),
  );
  const fits = (selector: string): boolean => {
    const found = queryAll(selector).filter(isRendered);
    return (
      found.length === questions.length &&
      questions.every((each) => lineOf(each).some((around) => found.includes(around)))
    );
  };
  const saysSo = (selector: string): number =>
    Number(/user|question|human|request|prompt|you/i.test(selector));
  return names
    .filter((selector) => !/\d/.test(selector) && fits(selector))
    .sort((one, other) => saysSo(other) - saysSo(one));
}
