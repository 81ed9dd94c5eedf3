import type { UiElement, UiSnapshot } from '../ports/ui.ts';
import { type Assertion, CHAT_INPUT, formatTarget, isChatInput, type Named } from './command.ts';
import { findAll, findElement, type Miss, notFound, within } from './find-element.ts';
import { hasWords, shortened, shownLabel } from './labels.ts';
import { allIn, namesIn, textOf } from './outline.ts';

/** Why an assertion does not hold in a snapshot, if it does not. A scope that is not there fails any of them. */
export function check(
  assertion: Assertion,
  scopes: readonly Named[],
  snapshot: UiSnapshot,
): Miss | undefined {
  const { kind, subject } = assertion;
  const input = snapshot.input ? [{ ...CHAT_INPUT, role: 'textbox', ...snapshot.input }] : [];
  const elements = scopes.length === 0 && isChatInput(subject) ? input : within(scopes, snapshot.elements);
  if ('why' in elements) return elements;
  const what = formatTarget(subject);
  const where = scopes.map((scope) => ` in ${formatTarget(scope)}`).at(-1) ?? '';
  const editors = [...allIn(elements)].filter(({ role }) => role === 'editor');
  switch (kind) {
    case 'visible':
      if (isShown(subject, elements)) return undefined;
      return { why: `${what} is not visible${where}.`, hint: notFound(subject, elements).hint };
    case 'hidden':
      return isShown(subject, elements) ? { why: `${what} is visible${where}.` } : undefined;
    case 'enabled':
    case 'disabled':
      return checkState(kind, subject, elements);
    case 'reply':
      if (snapshot.busy) return { why: 'The reply has not finished.' };
      return checkText([snapshot.reply?.text], subject, 'There is no reply.', 'The reply does not contain');
    case 'editor': {
      const texts = editors.map(({ text }) => text);
      return checkText(texts, subject, 'No editor is open.', 'No editor shows');
    }
    case 'diff': {
      const texts = editors.map(({ addedText }) => addedText);
      return checkText(texts, subject, 'No diff editor is open.', 'The diff does not add');
    }
  }
}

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

function checkState(
  state: 'enabled' | 'disabled',
  subject: Named,
  elements: readonly UiElement[],
): Miss | undefined {
  // With no role it is a button, as plain text of that name would always count as enabled.
  const wanted = { role: 'button', ...subject };
  const found = findElement(wanted, elements);
  if ('why' in found) return found;
  const actual = found.element.disabled ? 'disabled' : 'enabled';
  return actual === state ? undefined : { why: `${formatTarget(wanted)} is ${actual}.` };
}

function checkText(
  texts: readonly (string | undefined)[],
  { name }: Named,
  whenNone: string,
  whenMissing: string,
): Miss | undefined {
  const present = texts.filter((text) => text !== undefined);
  if (present.length === 0) return { why: whenNone };
  if (present.some((text) => hasWords(text, name))) return undefined;
  const instead = present.map((text) => JSON.stringify(shortened(shownLabel(text), 300))).join(', ');
  return { why: `${whenMissing} ${JSON.stringify(name)}.`, hint: `It has: ${instead}` };
}
