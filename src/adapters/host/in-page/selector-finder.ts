import { buttonCandidates, entryCounts, inputCandidates } from './control-candidates.ts';
import { lineOf, textIn } from './dom-tree.ts';
import { foreignMessage } from './foreign-message.ts';
import { FINDER_KEY, type SelectorFinder } from './protocol.ts';
import { queryAll } from './query.ts';
import { responseCandidates, shownText, stateSelectors } from './reply-candidates.ts';
import { hasPrompt, shownMatches } from './selector-names.ts';
import { isOnScreen, isRendered } from './visibility.ts';
import { visibleText } from './visible-text.ts';

const NOTICES =
  'dialog[open], [role=dialog], [role=alertdialog], [role=alert], [class*=error i], [class*=toast i], [data-testid*=exception i], [data-testid*=error i]';
/** How far an entry's link may lie inside its list. */
const ENTRY_DEPTH = 6;

const finder: SelectorFinder = {
  inputs: inputCandidates,
  buttons: buttonCandidates,
  entries: entryCounts,
  responses: responseCandidates,
  shownText,
  showsPrompt: () => hasPrompt(document.body),
  foreignMessage,
  states: stateSelectors,
  shows: (selector) => queryAll(selector).some(isOnScreen),
  texts: (selector) => queryAll(selector).filter(isRendered).map(textIn),
  notices: () => visibleText(shownMatches(NOTICES)),
  areOnScreen(elements, isList) {
    const around = (element: Element): Element[] => lineOf(element).slice(0, isList ? ENTRY_DEPTH : 1);
    const shown = new Set(elements.filter(isOnScreen).flatMap(around));
    shown.delete(document.body);
    shown.delete(document.documentElement);
    return elements.map((element) => around(element).some((each) => shown.has(each)));
  },
  isValid(selector) {
    try {
      document.createDocumentFragment().querySelector(selector);
      return true;
    } catch {
      return false;
    }
  },
};

Object.defineProperty(globalThis, FINDER_KEY, { value: finder, configurable: true });
