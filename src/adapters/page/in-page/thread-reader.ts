import type { ShownThread } from '../../../core/ports/chat.ts';
import { normalizeText } from '../../../core/text/normalize-text.ts';
import { afterNextFrame } from './after-frame.ts';
import { lineOf, type Root, rootsIn, textIn } from './dom-tree.ts';
import { waitingControls } from './message-controls.ts';
import { boxOf, type Message, messagesOf } from './messages.ts';
import type { ReadSelectors } from './protocol.ts';
import { isCss, queryAll } from './query.ts';
import { isOnScreen } from './visibility.ts';
import { visibleText } from './visible-text.ts';

const ALERTS =
  '[role=alert], [class*=error i], [data-testid*=error i], [data-status=error], [data-state=error]';
const SLACK_PX = 2;

const textOf = (messages: readonly Message[]): string => visibleText(messages.map(({ element }) => element));

export const threadText = (selectors: ReadSelectors): string => textOf(messagesOf(selectors));

function pageText(
  { input, chatList, area }: ReadSelectors,
  messages: readonly Message[],
  roots: readonly Root[],
): string {
  const inputs = queryAll(input, roots);
  const apart = new Set([...inputs, ...(chatList && isCss(chatList) ? queryAll(chatList, roots) : [])]);
  const aroundChat = new Set([...inputs, ...messages.map(({ element }) => element)].flatMap(lineOf));
  const isForScreenReaders = (element: Element): boolean =>
    element.clientWidth <= 1 &&
    element.clientHeight <= 1 &&
    /hidden|clip/.test(getComputedStyle(element).overflow) &&
    !/inline$|contents/.test(getComputedStyle(element).display);
  const text = visibleText(
    area ? queryAll(area, roots) : [document.body],
    (element) =>
      apart.has(element) ||
      (!aroundChat.has(element) && (element.matches('nav, aside') || isForScreenReaders(element))),
  );
  return text.replace(/\n\s*\n/g, '\n');
}

/** Whether the messages, or what holds them, reach beyond the view in which they scroll. */
function hiddenParts(messages: readonly Message[]): Pick<ShownThread, 'hidesAbove' | 'hidesBelow'> {
  const reach = (message: Message | undefined): { isAbove: boolean; isBelow: boolean } => {
    let [topPx, bottomPx, isAbove, isBelow] = [0, innerHeight, false, false];
    for (const element of lineOf(message?.element ?? null).reverse()) {
      const { top, bottom, height } = boxOf(element);
      if (height === 0 || element.ownerDocument !== document) continue;
      isAbove ||= top < topPx - SLACK_PX;
      isBelow ||= bottom > bottomPx + SLACK_PX;
      if (getComputedStyle(element).overflowY !== 'visible')
        [topPx, bottomPx] = [Math.max(topPx, top), Math.min(bottomPx, bottom)];
    }
    return { isAbove, isBelow };
  };
  return { hidesAbove: reach(messages[0]).isAbove, hidesBelow: reach(messages.at(-1)).isBelow };
}

/** Looks at each frame in which the page has changed. */
class FlickerWatch {
  readonly flickered = new Set<string>();
  /** Of each watched text: whether the last frame lacked it. */
  isGone = new Map<string, boolean>();
  readonly #selectors: ReadSelectors;
  readonly #observer = new MutationObserver(() => this.#lookSoon());
  #isDue = false;

  constructor(selectors: ReadSelectors) {
    this.#selectors = selectors;
  }

  watch(texts: readonly string[], roots: readonly Root[]): void {
    this.isGone = new Map(texts.map((text) => [text, this.isGone.get(text) ?? false]));
    if (texts.length === 0) this.#observer.disconnect();
    else
      for (const root of roots)
        this.#observer.observe(root, {
          subtree: true,
          childList: true,
          characterData: true,
          attributes: true,
        });
  }

  #lookSoon(): void {
    if (this.#isDue) return;
    this.#isDue = true;
    afterNextFrame(() => {
      this.#isDue = false;
      const roots = rootsIn();
      const messages = messagesOf(this.#selectors, roots);
      let shown = normalizeText(textOf(messages));
      if ([...this.isGone.keys()].some((text) => !shown.includes(text))) {
        const { hidesAbove, hidesBelow } = hiddenParts(messages);
        if (hidesAbove || hidesBelow) return;
        shown = normalizeText(pageText(this.#selectors, messages, roots));
      }
      for (const [text, wasGone] of this.isGone) {
        if (wasGone && shown.includes(text)) this.flickered.add(text);
        this.isGone.set(text, !shown.includes(text));
      }
    });
  }
}

let flickers: FlickerWatch | undefined;

/** Without `watched`, it only ends the watch. */
export function readThread(
  selectors: ReadSelectors,
  box: Element | undefined,
  watched: readonly string[] | undefined,
): ShownThread | undefined {
  if (!watched) return void flickers?.watch([], []);
  const roots = rootsIn();
  const messages = messagesOf(selectors, roots);
  flickers ??= new FlickerWatch(selectors);
  const flickered = [...flickers.flickered];
  flickers.flickered.clear();
  flickers.watch(watched, roots);
  const isAlert = (element: Element): boolean =>
    // A utility class such as "invalid:text-error" says nothing of the state.
    (element.role === 'alert' || !/:\S*error/i.test(element.getAttribute('class') ?? '')) &&
    isOnScreen(element) &&
    (textIn(element).trim() !== '' || element.matches('svg, :has(svg, img)'));
  return {
    text: textOf(messages),
    page: pageText(selectors, messages, roots),
    ...hiddenParts(messages),
    approvalCount: waitingControls(selectors, messages).length,
    alertCount: queryAll(ALERTS, roots).filter(isAlert).length,
    inputHasFocus: box?.matches(':focus-within') ?? false,
    inputTakesLines: !box?.matches('input'),
    flickered,
  };
}
