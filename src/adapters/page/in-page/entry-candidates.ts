// What a page offers as the way in: a message box, a link to one, or settings to fill in first.
import { buttonCandidates } from './control-candidates.ts';
import { lineOf, textIn } from './dom-tree.ts';
import { shownMatches, uniqueSelector } from './selector-names.ts';

const MAX_CANDIDATES = 6;
const MAX_LABEL_LENGTH = 60;
const EDITABLE =
  'textarea:enabled:not([readonly]), [contenteditable]:not([contenteditable=false]), input:is(:not([type]), [type=text]):enabled:not([readonly])';
const FIELDS =
  'input:is(:not([type]), [type=text], [type=url], [type=password], [type=email]), textarea, select';
const FOR_MESSAGES = /\b(?:messag|ask|chat|question|prompt|say|reply|send|talk|help|anything)/i;
const FOR_SETTINGS =
  /\b(?:api|key|url|uri|https?|endpoint|host|port|proxy|token|secret|password|model|provider|name|username|e ?mail|title|path|temperature)\b/i;
/** These also name messages, as in "Search chats" or "System prompt". */
const NEVER_FOR_MESSAGES =
  /^\W*(?:search|filter|find)\b(?!.*\bask\b)|\b(?:system|instructions?|api key|base url)\b/i;
const SAVES = {
  fits: ['\\b(save|apply|connect)\\b', '\\b(continue|confirm|done|start|submit|ok)\\b'],
  never: 'delete|remove|reset',
};
/** The likeliest first. */
const LEADS_TO_CHAT = [/\bchat/i, /playground|assistant|conversation|\btalk\b/i, /\bagents?\b|\bbots?\b/i];

export interface SettingsField {
  readonly selector: string;
  readonly label: string;
  readonly type: string;
}

/** All that tells a person or a program what a field is for, as words. */
function labelsOf(field: Element): string[] {
  const { labels, previousElementSibling: before } = field as HTMLInputElement;
  const shown = [...(labels ?? []), ...(before?.matches('label, span, legend') ? [before] : [])].map(textIn);
  const named = ['aria-label', 'placeholder', 'name', 'id'].map((name) => field.getAttribute(name) ?? '');
  return [...shown, ...named]
    .map((label) =>
      label
        .replace(/([a-z])([A-Z])/g, '$1 $2')
        .replace(/[\s_-]+/g, ' ')
        .trim(),
    )
    .filter((label) => label !== '');
}

function isPlainlyNoMessageBox(field: Element): boolean {
  const labels = labelsOf(field);
  const says = (words: RegExp): boolean => labels.some((label) => words.test(label));
  if (says(NEVER_FOR_MESSAGES)) return true;
  if (says(FOR_MESSAGES)) return false;
  const hasPassword = field.closest('form, dialog, [role=dialog]')?.querySelector('[type=password]');
  return says(FOR_SETTINGS) || (field.localName === 'input' && Boolean(hasPassword));
}

/** Under a dialog, a box takes no click. */
function isCovered(field: Element): boolean {
  const dialog = shownMatches('dialog:modal, [aria-modal=true]').at(-1);
  return dialog !== undefined && !lineOf(field).includes(dialog);
}

/** Places to type a message, the likeliest first: a chat's input is low on the page, and has room for lines. */
export function inputCandidates(): { selector: string; rank: number }[] {
  const rank = (input: Element): number => {
    const { bottom, height } = input.getBoundingClientRect();
    const isOther = height <= 1 || input.matches('[role=combobox]');
    return (isOther ? 0 : 4) + (input.localName === 'input' ? 0 : 2) + Math.min(1, bottom / innerHeight);
  };
  return shownMatches(EDITABLE)
    .filter((field) => !isPlainlyNoMessageBox(field) && !isCovered(field))
    .sort((one, other) => rank(other) - rank(one))
    .slice(0, MAX_CANDIDATES)
    .map((input) => ({ selector: uniqueSelector(input), rank: rank(input) }));
}

/** The fields on screen and the button that saves them, if they ask for a provider. */
export function settingsForm(): { fields: SettingsField[]; save?: string } | undefined {
  const fields = shownMatches(FIELDS)
    .filter((field) => !isCovered(field) && (!field.matches(EDITABLE) || isPlainlyNoMessageBox(field)))
    .map((field) => ({
      selector: uniqueSelector(field),
      label: [...new Set(labelsOf(field))].join(', ').slice(0, MAX_LABEL_LENGTH),
      type: field.matches('input') ? (field as HTMLInputElement).type : field.localName,
    }));
  if (!fields.some(({ label }) => /\b(?:key|url|endpoint|host|provider|token)\b/i.test(label)))
    return undefined;
  const save = buttonCandidates(SAVES).find((selector) => !shownMatches(selector).some(isCovered));
  return { fields, save };
}

/** The addresses of links within this site that seem to lead to a chat, the likeliest first. */
export function chatLinks(): string[] {
  const links = (shownMatches('a[href]') as HTMLAnchorElement[]).filter(
    (link) =>
      link.origin === location.origin &&
      !/delete|remove|log.?out|sign.?out|\bdocs?\b|download/i.test(link.href + textIn(link)),
  );
  const found = LEADS_TO_CHAT.flatMap((words) =>
    links.filter((link) =>
      words.test(`${link.pathname}${link.hash} ${textIn(link).slice(0, MAX_LABEL_LENGTH)}`),
    ),
  );
  return [...new Set(found.map(({ href }) => href))].slice(0, MAX_CANDIDATES);
}
