import { distance } from 'fastest-levenshtein';
import type { UiElement } from '../ports/ui.ts';
import { hasPart, hasWords, plainLabel, shortened, shownLabel, withoutShortcut } from './labels.ts';
import { allIn, textOf } from './outline.ts';
import { CONTENT_ROLES, CONTROL_ROLES, EXACTLY_NAMED_ROLES, ROLE_FAMILIES } from './roles.ts';
import type { Snapshot } from './screen.ts';
import { CHAT_INPUT, formatTarget, isChatInput, type Named, selectorOf } from './target.ts';

export interface Miss {
  readonly why: string;
  readonly hint?: string;
}

export interface Found {
  readonly element: UiElement;
  /** Only a part of its name was given, so a better match may still appear. */
  readonly isPartial: boolean;
}

const MAX_CANDIDATES = 8;
const SELECTOR_IN_SCOPE: Miss = {
  why: 'A selector or a test id cannot be looked for in something else.',
  hint: 'Write one CSS selector for both.',
};

/** Its name or, as a list item with none is known by, its text. */
function labelOf(element: UiElement): string {
  const content = CONTENT_ROLES.includes(element.role) ? textOf([element]) : element.text;
  return shownLabel(element.name || content || '') || shownLabel(element.tooltip ?? '');
}

/** A menu's entry has its shortcut after its text, and both in its name. */
function entryTextOf({ role, children }: UiElement): string {
  const inside = role.startsWith('menuitem') ? [...allIn(children)] : [];
  return inside.map(({ name, text }) => shownLabel(text ?? name ?? '')).find(Boolean) ?? '';
}

/** The role by which a plan finds it again. */
export function roleOf({ role, name }: UiElement): string {
  return role === 'generic' && !name ? 'text' : role;
}

export function namedAs(element: UiElement): Named {
  return { role: roleOf(element), name: labelOf(element) };
}

/** What an element is looked for as: to act on it, or to look in it. */
type Use = 'target' | 'scope';

/** The best matches: whole names before parts of names, and what suits the use before other elements. */
function matchesOf(wanted: Named, elements: readonly UiElement[], use: Use = 'target'): Found[] {
  const whole = (element: UiElement): Found => ({ element, isPartial: false });
  // These are the selector's own matches: see `placeOf`.
  if (selectorOf(wanted) !== undefined) return elements.map(whole);
  const name = plainLabel(wanted.name);
  const isWhole = (element: UiElement): boolean =>
    [labelOf(element), element.tooltip ?? '', entryTextOf(element)]
      .flatMap((label) => [label, withoutShortcut(label), element.text ?? ''])
      .map(plainLabel)
      .includes(name);
  const isPart = (element: UiElement): boolean =>
    hasPart(element.tooltip ?? '', name) ||
    (EXACTLY_NAMED_ROLES.includes(roleOf(element))
      ? hasPart(labelOf(element), name) ||
        (wanted.role !== undefined && plainLabel(textOf(element.children)) === name)
      : hasWords(labelOf(element), name));
  const roles = wanted.role && [wanted.role, ...(ROLE_FAMILIES[wanted.role] ?? [])];
  const all = [...allIn(elements)].filter((element) => !roles || roles.includes(roleOf(element)));
  // A button can be a dropdown, but only its name says so.
  if (name === '')
    return all.filter(({ role }) => wanted.role !== 'dropdown' || role !== 'button').map(whole);
  const controls = all.filter(({ role }) => CONTROL_ROLES.includes(role));
  // A view's heading has the view's name, and nothing is ever in a heading.
  const containers = all.filter(({ role, children }) => children && !['heading', 'button'].includes(role));
  const suited = use === 'target' ? [controls, all] : wanted.role ? [all] : [containers];
  for (const fits of [isWhole, isPart]) {
    const matches = suited.map((kind) => kind.filter(fits)).find((found) => found.length > 0);
    if (matches) return matches.map((element) => ({ element, isPartial: fits === isPart }));
  }
  return [];
}

/**
 * The elements that may be meant. Where matches hold one another, as a row does its label, that is the
 * inner one to act on and the outer one to look in.
 */
export function findAll(wanted: Named, elements: readonly UiElement[], use: Use = 'target'): Found[] {
  const matches = matchesOf(wanted, elements, use);
  const holds = (outer: Found, inner: Found): boolean =>
    [...allIn(outer.element.children)].includes(inner.element);
  const isInstead = (other: Found, one: Found): boolean =>
    wanted.name !== '' && (use === 'target' ? holds(one, other) : holds(other, one));
  const apart = matches.filter((one) => !matches.some((other) => isInstead(other, one)));
  if (wanted.nth === undefined) return apart;
  const place = wanted.nth === 'last' ? -1 : wanted.nth;
  const found = apart.at(place > 0 ? place - 1 : place);
  return found ? [found] : [];
}

export function findElement(
  wanted: Named,
  elements: readonly UiElement[],
  use: Use = 'target',
): Found | Miss {
  const [found, ...others] = findAll(wanted, elements, use);
  if (!found) return notFound(wanted, elements);
  if (others.length === 0) return found;
  const candidates = listed(
    [found, ...others].map(({ element }) => element),
    elements,
  );
  return {
    why: `${formatTarget(wanted)} is ambiguous: it matches ${others.length + 1} elements.`,
    hint: `${candidates}\nGive its role, its whole name, what it is in, or its place: "the second", "the last".`,
  };
}

export function notFound(wanted: Named, elements: readonly UiElement[]): Miss {
  const name = plainLabel(wanted.name);
  const unlikeness = (element: UiElement): number => {
    const label = plainLabel(withoutShortcut(element.tooltip ?? labelOf(element)));
    return hasWords(label, name) ? 0 : distance(label, name) / Math.max(label.length, name.length);
  };
  const nearest = [...allIn(elements)]
    .filter((element) => labelOf(element) !== '')
    .map((element) => ({ element, score: unlikeness(element) }))
    .filter(({ element, score }) => score <= 0.5 || element.role === wanted.role)
    .sort((one, other) => one.score - other.score)
    .slice(0, 5)
    .map(({ element }) => element);
  const hint = nearest.length > 0 ? listed(nearest, elements) : undefined;
  return { why: `There is no ${formatTarget({ role: 'element', ...wanted })}.`, hint };
}

function listed(candidates: readonly UiElement[], elements: readonly UiElement[]): string {
  const brief = (element: UiElement): string =>
    formatTarget({ role: roleOf(element), name: shortened(element.tooltip ?? labelOf(element), 80) });
  const lines = candidates.slice(0, MAX_CANDIDATES).map((candidate) => {
    const place = [...allIn(elements)].findLast(
      ({ name, children }) => name && [...allIn(children)].includes(candidate),
    );
    return `  ${brief(candidate)}${place ? ` in ${brief(place)}` : ''}`;
  });
  const rest = candidates.length - lines.length;
  return ['Candidates:', ...lines, ...(rest > 0 ? [`  and ${rest} more`] : [])].join('\n');
}

/** The elements among which `wanted` is looked for: those in the scopes, each of which is in the one before. */
export function placeOf(
  wanted: Named | undefined,
  scopes: readonly Named[],
  snapshot: Snapshot,
): readonly UiElement[] | Miss {
  const selector = wanted && selectorOf(wanted);
  if (selector !== undefined) {
    if (scopes.length > 0) return SELECTOR_IN_SCOPE;
    const matches = snapshot.matches?.get(selector);
    if (matches === null) return { why: `${JSON.stringify(selector)} is not a valid CSS selector.` };
    return matches ?? { why: 'This host cannot find elements by CSS or test id.' };
  }
  const scope = scopes.at(-1);
  if (!scope && wanted && isChatInput(wanted))
    return snapshot.input === 'absent'
      ? []
      : [{ ...CHAT_INPUT, role: 'textbox', disabled: snapshot.input === 'disabled', text: snapshot.draft }];
  if (!scope) return snapshot.elements;
  const around = placeOf(scope, scopes.slice(0, -1), snapshot);
  const found = 'why' in around ? around : findElement(scope, around, 'scope');
  if ('why' in found) return found;
  if (found.element.options) return found.element.options;
  // Without the name by which it was found, which would be found in it. A button's text is its name.
  const keepsName = found.element.role === 'button' && (scope.name === '' || selectorOf(scope) !== undefined);
  return [{ ...found.element, ...(!keepsName && { name: undefined }), tooltip: undefined }];
}
