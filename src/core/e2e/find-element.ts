import { distance } from 'fastest-levenshtein';
import type { UiElement } from '../ports/ui.ts';
import { formatTarget, type Named } from './command.ts';
import { hasPart, hasWords, plainLabel, shortened, shownLabel, withoutShortcut } from './labels.ts';
import { allIn, textOf } from './outline.ts';
import { CONTENT_ROLES, CONTROL_ROLES, EXACTLY_NAMED_ROLES, ROLE_FAMILIES } from './roles.ts';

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

/** Its name or, as a list item with none is known by, its text. */
function labelOf(element: UiElement): string {
  const content = CONTENT_ROLES.includes(element.role) ? textOf([element]) : element.text;
  return shownLabel(element.name || content || '');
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
  const name = plainLabel(wanted.name);
  const isWhole = (element: UiElement): boolean =>
    [labelOf(element), withoutShortcut(labelOf(element)), element.text ?? ''].map(plainLabel).includes(name);
  const isPart = (element: UiElement): boolean =>
    EXACTLY_NAMED_ROLES.includes(roleOf(element))
      ? hasPart(labelOf(element), name) ||
        (wanted.role !== undefined && plainLabel(textOf(element.children)) === name)
      : hasWords(labelOf(element), name);
  const roles = wanted.role && [wanted.role, ...(ROLE_FAMILIES[wanted.role] ?? [])];
  const all = [...allIn(elements)].filter((element) => !roles || roles.includes(roleOf(element)));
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
  const apart = matches.filter(
    (one) => !matches.some((other) => (use === 'target' ? holds(one, other) : holds(other, one))),
  );
  if (wanted.nth === undefined) return apart;
  return wanted.nth === 'last' ? apart.slice(-1) : apart.slice(wanted.nth - 1, wanted.nth);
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
    const label = plainLabel(withoutShortcut(labelOf(element)));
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
    formatTarget({ role: roleOf(element), name: shortened(labelOf(element), 80) });
  const lines = candidates.slice(0, MAX_CANDIDATES).map((candidate) => {
    const place = [...allIn(elements)].findLast(
      ({ name, children }) => name && [...allIn(children)].includes(candidate),
    );
    return `  ${brief(candidate)}${place ? ` in ${brief(place)}` : ''}`;
  });
  const rest = candidates.length - lines.length;
  return ['Candidates:', ...lines, ...(rest > 0 ? [`  and ${rest} more`] : [])].join('\n');
}

/** What is inside the scopes, each of which is looked for in the one before. */
export function within(
  scopes: readonly Named[],
  elements: readonly UiElement[],
): readonly UiElement[] | Miss {
  let inside = elements;
  for (const scope of scopes) {
    const found = findElement(scope, inside, 'scope');
    if ('why' in found) return found;
    // Without its name, which would be found in it.
    inside = [{ ...found.element, name: undefined }];
  }
  return inside;
}
