import { hostOf, inPageOrder, lineOf, type Root, rootsIn, textIn } from './dom-tree.ts';

/** One way to read a selector across a root's edge: `outer` matches its host or an ancestor, `inner` within it. */
interface Cut {
  readonly outer: string;
  readonly inner: string;
}

const TOKENS = /\\.|"(?:\\.|[^"])*"|'(?:\\.|[^'])*'|\s*[,>+~]\s*|\s+|./gs;
const HAS_TEXT = /:has-text\((?:"(.*)"|'(.*)')\)$/;
const knownCuts = new Map<string, Cut[]>();

/** The plain CSS of a selector, and the test for the `:has-text("…")` that it may end in. */
export function splitSelector(selector: string): { css: string; hasText?(element: Element): boolean } {
  const found = HAS_TEXT.exec(selector);
  if (!found) return { css: selector };
  const wanted = (found[1] ?? found[2] ?? '').replace(/\\(.)/g, '$1').toLowerCase();
  return {
    css: selector.slice(0, found.index).replace(/(?:^|\s)$/, '$&*'),
    hasText: (element) => textIn(element).replace(/\s+/g, ' ').toLowerCase().includes(wanted),
  };
}

/** The matches of a CSS selector in page order. As in Playwright, a space or `>` may step into a shadow root. */
export function queryAll(selector: string, roots: readonly Root[] = rootsIn()): Element[] {
  const { css, hasText } = splitSelector(selector);
  if (hasText) return queryAll(css, roots).filter(hasText);
  if (roots.length === 1) return [...document.querySelectorAll(selector)];
  const found = roots.flatMap((root) => {
    const host = hostOf(root);
    if (root !== document && !host?.isConnected) return [];
    const inner = cutsOf(selector).flatMap((cut) => (isWithin(host, cut.outer) ? cut.inner : []));
    return [...root.querySelectorAll([selector, ...inner].join())];
  });
  return found.sort(inPageOrder);
}

export function isCss(selector: string): boolean {
  try {
    document.createDocumentFragment().querySelector(splitSelector(selector).css);
    return true;
  } catch {
    return false;
  }
}

export function matches(element: Element, selector: string): boolean {
  const { css, hasText } = splitSelector(selector);
  if (hasText) return matches(element, css) && hasText(element);
  return (
    element.matches(selector) ||
    cutsOf(selector).some(({ outer, inner }) => element.matches(inner) && isWithin(hostOf(element), outer))
  );
}

function isWithin(host: Element | null, selector: string): boolean {
  return lineOf(host).some((element) => matches(element, selector));
}

function cutsOf(selector: string): Cut[] {
  const cuts = knownCuts.get(selector) ?? cut(selector.trim());
  knownCuts.set(selector, cuts);
  return cuts;
}

function cut(selector: string): Cut[] {
  const lists: string[][] = [['']];
  let depth = 0;
  for (const token of selector.match(TOKENS) ?? []) {
    const parts = lists.at(-1) ?? [];
    if (token === '(' || token === '[') depth += 1;
    if (token === ')' || token === ']') depth -= 1;
    const sign = depth === 0 ? token.trim() : token;
    if (sign === ',') lists.push(['']);
    else if (sign === '' || sign === '>') parts.push(token, '');
    else parts[parts.length - 1] += token;
  }
  // Compounds stand at the even places, and the combinators between them.
  return lists.flatMap((parts) =>
    parts.flatMap((_part, at) =>
      at % 2 === 1 ? { outer: parts.slice(0, at).join(''), inner: parts.slice(at + 1).join('') } : [],
    ),
  );
}
