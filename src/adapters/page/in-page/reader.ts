// All that chatrig runs in a page. It is one script, and `reader-client.ts` is its one client.
import type { Milestone, WatchOptions } from '../../../core/ports/instruments.ts';
import { chatReader } from './chat-reader.ts';
import { buttonCandidates, entryCounts } from './control-candidates.ts';
import { domChangeReader } from './dom-changes.ts';
import { lineOf, textIn } from './dom-tree.ts';
import { chatLinks, inputCandidates, settingsForm } from './entry-candidates.ts';
import { foreignMessage } from './foreign-message.ts';
import { markClock } from './mark-clock.ts';
import { messageControls } from './message-controls.ts';
import { questionCandidates } from './messages.ts';
import { mark, probes } from './probes.ts';
import { READER_KEY, type ReadSelectors } from './protocol.ts';
import { isCss, queryAll } from './query.ts';
import { responseCandidates, shownText, stateSelectors } from './reply-candidates.ts';
import { FrameWatch } from './reply-watch.ts';
import { hasPrompt, shownMatches } from './selector-names.ts';
import { uiReader } from './ui-reader.ts';
import { isOnScreen, isRendered } from './visibility.ts';
import { visibleText } from './visible-text.ts';

const NOTICES =
  'dialog[open], [role=dialog], [role=alertdialog], [role=alert], [class*=error i], [class*=toast i], [data-testid*=exception i], [data-testid*=error i]';
/** How far an entry's link may lie inside its list. */
const ENTRY_DEPTH = 6;

let watch: FrameWatch | undefined;
let notedReadsMs: number[] | undefined;

function watching(): FrameWatch {
  if (!watch) throw new Error('The page was replaced during the reply.');
  return watch;
}

const reader = {
  ...chatReader,
  ...uiReader,
  ...messageControls,
  ...probes,
  mark,
  ...domChangeReader,
  now: () => ({ timeOrigin: performance.timeOrigin, nowMs: performance.now() }),

  /** The next Enter or click is the submit. */
  startWatch(selectors: ReadSelectors, options: WatchOptions): void {
    void watch?.close();
    watch = new FrameWatch(selectors, options, notedReadsMs);
  },
  until: (milestone: Milestone, withinMs: number) => watching().until(milestone, withinMs),
  expectStop: () => watching().expectStop(),
  anchorView: () => watching().anchorView(),
  /** Removes every observer and listener. */
  endWatch() {
    const ending = watch;
    watch = undefined;
    return ending?.close();
  },
  /** Keeps the time of each frame's read until `stampTrace`, so that the reads can be found in a trace. */
  startNotingReads(): void {
    notedReadsMs = [];
  },
  stampTrace() {
    const readsAtMs = notedReadsMs ?? [];
    notedReadsMs = undefined;
    return { stampedAtMs: markClock(), readsAtMs };
  },

  inputs: inputCandidates,
  settingsForm,
  chatLinks,
  buttons: buttonCandidates,
  entries: entryCounts,
  responses: responseCandidates,
  questions: questionCandidates,
  states: stateSelectors,
  shownText,
  foreignMessage,
  showsPrompt: () => hasPrompt(document.body),
  shows: (selector: string) => queryAll(selector).some(isOnScreen),
  texts: (selector: string) => queryAll(selector).filter(isRendered).map(textIn),
  /** What open dialogs and error banners say. */
  notices: () => visibleText(shownMatches(NOTICES)),
  areOnScreen: (elements: readonly Element[]) => elements.map(isOnScreen),
  /** In a list, which a script may scroll, an entry also counts if another of that list is on screen. */
  areListed(elements: readonly Element[]): boolean[] {
    const around = (element: Element): Element[] => lineOf(element).slice(0, ENTRY_DEPTH);
    const shown = new Set(elements.filter(isOnScreen).flatMap(around));
    shown.delete(document.body);
    shown.delete(document.documentElement);
    return elements.map((element) => around(element).some((each) => shown.has(each)));
  },
  isCss,
};

export type Reader = typeof reader;

Object.defineProperty(globalThis, READER_KEY, { value: reader, configurable: true });
