import type { UiElement } from '../ports/ui.ts';
import { type Assertion, isWithin } from './command.ts';
import { findAll, findElement, type Miss, notFound, placeOf } from './find-element.ts';
import { countWords, hasWords, shortened, shownLabel } from './labels.ts';
import { allIn, namesIn, textOf, valueIn } from './outline.ts';
import { formatCount } from './plan-line.ts';
import { FIELD_ROLES } from './roles.ts';
import type { Snapshot } from './screen.ts';
import { formatTarget, type Named } from './target.ts';

/** Why an assertion does not hold in a snapshot, if it does not. A scope that is not there fails any of them. */
export function checkScreen(
  assertion: Assertion,
  scopes: readonly Named[],
  snapshot: Snapshot,
): Miss | undefined {
  const { kind, subject, count } = assertion;
  const elements = placeOf(subject, scopes, snapshot);
  if ('why' in elements) return elements;
  const what = formatTarget(subject);
  const where = scopes.map((scope) => ` in ${formatTarget(scope)}`).at(-1) ?? '';
  const editors = [...allIn(elements)].filter(({ role }) => role === 'editor');
  if (count) {
    const actual = countOf(subject, opaque(elements));
    if (isWithin(actual, count)) return undefined;
    return { why: `The count of ${what}${where} is ${actual}, not ${formatCount(count)}.` };
  }
  switch (kind) {
    case 'visible':
      if (isShown(subject, elements)) return undefined;
      return { why: `${what} is not visible${where}.`, hint: notFound(subject, elements).hint };
    case 'hidden':
      return isShown(subject, elements) ? { why: `${what} is visible${where}.` } : undefined;
    case 'reply':
      if (snapshot.busy) return { why: 'The reply has not finished.' };
      return checkText(snapshot.replyId ? [snapshot.reply] : [], assertion, TEXT_MISSES.reply);
    case 'editor':
    case 'diff': {
      const texts = editors.map(({ text, addedText }) => (kind === 'diff' ? addedText : text));
      return checkText(texts, assertion, TEXT_MISSES[kind]);
    }
    default:
      return checkState(assertion, elements);
  }
}

/** When there is none, when it lacks the text, and when it should. */
const TEXT_MISSES = {
  reply: ['There is no reply.', 'The reply does not contain', 'The reply contains'],
  editor: ['No editor is open.', 'No editor shows', 'An editor shows'],
  diff: ['No diff editor is open.', 'The diff does not add', 'The diff adds'],
} as const;

function opaque(elements: readonly UiElement[]): UiElement[] {
  return elements
    .filter(({ transparent }) => !transparent)
    .map((element) => (element.children ? { ...element, children: opaque(element.children) } : element));
}

function isShown(subject: Named, all: readonly UiElement[]): boolean {
  const elements = opaque(all);
  if (subject.role || subject.nth) return findAll(subject, elements).length > 0;
  return [textOf(elements), ...namesIn(elements)].some((text) => hasWords(text, subject.name));
}

function countOf(subject: Named, elements: readonly UiElement[]): number {
  if (subject.role) return findAll(subject, elements).length;
  // A field's name repeats its label.
  const pieces = [...allIn(elements)].map(({ role, name, text, children }) =>
    FIELD_ROLES.includes(role) || children?.length ? text : (text ?? name),
  );
  return countWords(pieces.join(' '), subject.name) || findAll(subject, elements).length;
}

function checkState({ kind, subject, text }: Assertion, elements: readonly UiElement[]): Miss | undefined {
  const isTick = kind === 'checked' || kind === 'unchecked';
  // With no role, plain text of that name would always count as enabled, and as unchecked.
  const wanted = { role: kind === 'value' ? 'textbox' : isTick ? 'toggle' : 'button', ...subject };
  const found = findElement(wanted, elements);
  if ('why' in found) return found;
  const { element } = found;
  const actual = isTick ? tickOf(element) : element.disabled ? 'disabled' : 'enabled';
  if (kind !== 'value') return actual === kind ? undefined : { why: `${formatTarget(wanted)} is ${actual}.` };
  const [value, expected] = [valueIn(element), text ?? ''].map((each) => JSON.stringify(shownLabel(each)));
  return value === expected ? undefined : { why: `${formatTarget(wanted)} has ${value}, not ${expected}.` };
}

export function tickOf({ role, checked }: UiElement): string {
  if (!/checkbox|radio|switch/.test(role)) return 'no check box';
  return checked === 'mixed' ? 'partly checked' : checked ? 'checked' : 'unchecked';
}

function checkText(
  texts: readonly (string | undefined)[],
  { subject: { name }, isNegated }: Assertion,
  [whenNone, whenMissing, whenThere]: readonly [string, string, string],
): Miss | undefined {
  const present = texts.filter((text) => text !== undefined);
  if (present.length === 0) return { why: whenNone };
  if (present.some((text) => hasWords(text, name)) !== Boolean(isNegated)) return undefined;
  const instead = present.map((text) => JSON.stringify(shortened(shownLabel(text), 300))).join(', ');
  return {
    why: `${isNegated ? whenThere : whenMissing} ${JSON.stringify(name)}.`,
    hint: `It has: ${instead}`,
  };
}
