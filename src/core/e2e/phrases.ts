// The pieces that the forms of steps are made of, as patterns, and what each means.
import type { Command, Count } from './command.ts';
import { AMOUNT, amountIn, ORDINAL, placeIn } from './numbers.ts';
import { SLOT } from './quotes.ts';
import { CHAT_INPUT, type Named } from './target.ts';

const ROLE_BY_WORD: Readonly<Record<string, string>> = {
  ...Object.fromEntries(
    `button link tab checkbox radio option switch row heading dialog alert list tree toolbar region menu
      menuitem listitem treeitem textbox combobox group table form cell item dropdown toggle listbox article`
      .split(/\s+/)
      .map((role) => [role, role]),
  ),
  'icon button': 'button',
  'radio button': 'radio',
  'check box': 'checkbox',
  'context menu': 'menu',
  'menu item': 'menuitem',
  'list item': 'listitem',
  'tree item': 'treeitem',
  'text box': 'textbox',
  'text field': 'textbox',
  'input field': 'textbox',
  'input box': 'textbox',
  'search box': 'textbox',
  'combo box': 'combobox',
  'drop-down': 'dropdown',
  'drop down': 'dropdown',
  'dropdown menu': 'dropdown',
  picker: 'dropdown',
  select: 'dropdown',
  field: 'textbox',
  input: 'textbox',
};
const WORDS = Object.keys(ROLE_BY_WORD).sort((one, other) => other.length - one.length);

export const TEXT = `${SLOT}\\d+`;
export const TEXTS = `${TEXT}(?:(?:,|,? and) ${TEXT})*`;
export const INPUT = '(?:the )?(?:chat(?: input)?(?: box| field)?|message (?:input|box))';
const ROLE = `(?:${WORDS.join('|')})(?:e?s)?`;
/** Any element: these say nothing of its role. */
const NOUN = `(?:${ROLE}|icons?|elements?)`;
const BY_TEST_ID = '(?:data-)?test[ -]?id';
const BY_CSS = '(?:css selector|css|selector)';
const CALLED = `(?:named|called|titled|labell?ed|(?:with|whose) (?:the )?(?:tooltip|title|label|name|text)(?: is)?)`;
const SELECTED = `(?:(?:${NOUN} )?(?:(?:with|by|matching|at) )?(?:the )?(?:${BY_TEST_ID}|${BY_CSS})|elements? matching) ${TEXT}`;
/** With no article or place before it. */
export const KIND = `(?:${SELECTED}|${NOUN} ${CALLED} ${TEXT}|(?:${ROLE}|icon|text) ${TEXT}|${TEXT}(?: ${ROLE}| icons?)?|${ROLE})`;
export const THING = `(?:the chat input(?: box| field)?|(?:the |an? )?(?:${ORDINAL} )?${KIND})`;
export const THINGS = `(?:${THING}|${TEXTS})`;
export const SCOPE = `(?: (?:in|inside|within) (?<scope>${THING}))?`;
/** Looks ahead, for a form that fits only a dropdown. */
export const IS_DROPDOWN = '(?=.*(?:drop[- ]?down|combo ?box|picker|listbox|select\\b))';
export const FILE = `(?:(?:the )?file (?<file>${TEXT})|(?:the )?(?<file2>${TEXT}) file)`;
export const COUNT = `(?<count>(?:(?:exactly|only|just|at least|at most|more than|fewer than|less than) )?${AMOUNT})`;
export const TIMES = `(?<count>(?:(?:exactly|only|just|at least|at most|more than|fewer than|less than) )?(?:once|twice|${AMOUNT} times?))`;
export const VERIFY = '(?:verify|check|assert|ensure|expect|confirm|make sure|wait for|wait until)(?: that)?';
/** Words that make a reason into a second step, a check or a count. */
const MORE =
  'and|then|verify|check|assert|ensure|expect|see|sure|confirm that|wait|until|should|must|times|twice';
/** "to submit" is only a reason. With more in it, it must not be dropped. */
export const REASON = `(?: to (?!.*\\b(?:${MORE})\\b)[^,;.${SLOT}]+)?`;

/** A pattern for a whole step, and its commands. One that is absent means that the form does not fit. */
export type Form = readonly [pattern: string, commands: (parts: Parts) => readonly (Command | undefined)[]];

const SLOTS = new RegExp(`${SLOT}(\\d+)`, 'g');
const ROLE_IN = new RegExp(`\\b(${WORDS.join('|')})(?:e?s)?\\b`);

/** What a form's named groups held. Where a form has a group in two places, the second ends in "2". */
export class Parts {
  readonly #groups: Readonly<Record<string, string | undefined>>;
  readonly #texts: readonly string[];

  constructor(groups: Readonly<Record<string, string | undefined>>, texts: readonly string[]) {
    this.#groups = groups;
    this.#texts = texts;
  }

  #phrase(group: string): string {
    return this.#groups[group] ?? this.#groups[`${group}2`] ?? '';
  }

  has(group: string): boolean {
    return this.#phrase(group) !== '';
  }

  words(group: string): string {
    return this.#phrase(group).replace(SLOTS, (_slot, index: string) => this.#texts[Number(index)] ?? '');
  }

  texts(group: string): string[] {
    return [...this.#phrase(group).matchAll(SLOTS)].map(([, index]) => this.#texts[Number(index)] ?? '');
  }

  things(group: string): Named[] {
    if (!this.has(group)) return [];
    const words = this.#phrase(group).replace(SLOTS, '').toLowerCase();
    if (words.startsWith('the chat input')) return [CHAT_INPUT];
    const isTestId = new RegExp(BY_TEST_ID).test(words);
    const isCss = new RegExp(`${BY_CSS}|matching`).test(words);
    const role = isTestId ? 'testid' : isCss ? 'css' : ROLE_BY_WORD[ROLE_IN.exec(words)?.[1] ?? ''];
    const nth = placeIn(words);
    const names = this.texts(group);
    return (names.length > 0 ? names : ['']).map((name) => ({
      ...(role && { role }),
      name,
      ...(nth && { nth }),
    }));
  }

  count(): Count {
    const words = this.#phrase('count').toLowerCase();
    const amount = amountIn(words);
    if (words.startsWith('more')) return { bound: 'at least', amount: amount + 1 };
    if (/^(?:fewer|less)/.test(words)) return { bound: 'at most', amount: Math.max(0, amount - 1) };
    return {
      bound: words.startsWith('at least') ? 'at least' : words.startsWith('at most') ? 'at most' : 'exactly',
      amount,
    };
  }
}
