import type { ChatView } from '../../../core/ports/chat.ts';
import { afterNextFrame } from './after-frame.ts';
import { BusySign } from './busy-sign.ts';
import { lineOf } from './dom-tree.ts';
import { LastReply } from './last-reply.ts';
import { type Phrase, type PhraseSight, phraseFinder, sightOf } from './phrase.ts';
import type { ReadSelectors } from './protocol.ts';
import { queryAll } from './query.ts';
import { readThread, threadText } from './thread-reader.ts';
import { isOnScreen } from './visibility.ts';
import { draftIn, visibleText } from './visible-text.ts';

const FOLDED = 'details:not([open]) > summary, [aria-expanded=false]:not([aria-haspopup], [role=combobox])';
const TAKES_NO_TEXT = ':disabled, [readonly], [aria-disabled=true], [contenteditable=false]';

const replyIds = new WeakMap<Element, string>();
let submitted: { readonly reply: LastReply; readonly sign: BusySign | undefined } | undefined;

const lastReply = ({ response }: ReadSelectors): LastReply => submitted?.reply ?? new LastReply(response);
const find = ({ response }: ReadSelectors, phrase: string): Phrase | undefined =>
  phraseFinder(queryAll(response))(phrase);

function inReplies({ response }: ReadSelectors, selector: string): HTMLElement[] {
  const replies = new Set(queryAll(response));
  return queryAll(selector).filter((element) =>
    lineOf(element).some((each) => replies.has(each)),
  ) as HTMLElement[];
}

function idOf(reply: Element | undefined): string {
  if (reply && !replyIds.has(reply)) replyIds.set(reply, String(performance.timeOrigin + performance.now()));
  return (reply && replyIds.get(reply)) ?? '';
}

export const chatReader = {
  /** Every match of `response` from now on is part of one reply. */
  noteSubmit({ response, busy }: ReadSelectors): void {
    submitted = { reply: new LastReply(response), sign: busy === undefined ? undefined : new BusySign(busy) };
  },
  /** After a click or a key that may have sent a message or opened a chat, only the last match is known to be the reply. */
  forgetSubmit(): void {
    submitted = undefined;
  },
  async readChat(
    selectors: ReadSelectors,
    phrases: readonly string[],
    watched?: readonly string[],
  ): Promise<ChatView> {
    await new Promise<void>(afterNextFrame);
    const { input, response, anyResponse = response, busy } = selectors;
    const [replies, reply] = [queryAll(anyResponse), lastReply(selectors).elements()];
    const box = queryAll(input).find(isOnScreen);
    const finder = phrases.length > 0 ? phraseFinder(replies) : undefined;
    const places = phrases.flatMap((phrase) => {
      const found = finder?.(phrase);
      const { topPx = 0, viewHeightPx = 0, isInView = false } = found ? sightOf(found) : {};
      return found ? [[phrase, { topPx, viewHeightPx, isInView }] as const] : [];
    });
    return {
      reply: visibleText(reply),
      replyId: idOf(reply.at(-1)),
      replies: visibleText(replies),
      busy: submitted?.sign?.shows() ?? (busy !== undefined && queryAll(busy).some(isOnScreen)),
      draft: box ? draftIn(box) : '',
      input: !box ? 'absent' : box.matches(TAKES_NO_TEXT) ? 'disabled' : 'enabled',
      selection: getSelection()?.toString() ?? '',
      places: Object.fromEntries(places),
      ran: String(Reflect.get(window, 'chatrigRan') ?? ''),
      thread: readThread(selectors, box, watched),
    };
  },
  threadText,
  readReply: (selectors: ReadSelectors) => lastReply(selectors).read(),
  viewOfReply: (selectors: ReadSelectors) => lastReply(selectors).view(),
  async sightOf(selectors: ReadSelectors, phrase: string): Promise<PhraseSight | undefined> {
    await new Promise<void>(afterNextFrame);
    const found = find(selectors, phrase);
    return found && sightOf(found);
  },
  select(selectors: ReadSelectors, phrase: string): boolean {
    const found = find(selectors, phrase);
    if (!found) return false;
    // As pressing the mouse on the text would.
    (document.activeElement as HTMLElement | null)?.blur();
    getSelection()?.setBaseAndExtent(...found.start, ...found.end);
    return getSelection()?.toString() !== '';
  },
  /** False if nothing was folded. */
  unfold(selectors: ReadSelectors): boolean {
    const folded = inReplies(selectors, FOLDED).filter(isOnScreen);
    for (const control of folded) control.click();
    return folded.length > 0;
  },
  followLinks(selectors: ReadSelectors, part: string): void {
    for (const link of inReplies(selectors, 'a[href]')) {
      const address = link.getAttribute('href') ?? '';
      // A link whose scheme was taken off would leave the page.
      if (/^\s*javascript:/i.test(address) && address.includes(part)) link.click();
    }
  },
};
