import { afterNextFrame } from './after-frame.ts';
import { BusySign } from './busy-sign.ts';
import { lineOf } from './dom-tree.ts';
import { LastReply } from './last-reply.ts';
import { type Phrase, phraseFinder, sightOf } from './phrase.ts';
import type { ChatReader, ChatSelectorsInPage } from './protocol.ts';
import { queryAll } from './query.ts';
import { isOnScreen } from './visibility.ts';
import { visibleText } from './visible-text.ts';

const FOLDED = 'details:not([open]) > summary, [aria-expanded=false]:not([aria-haspopup], [role=combobox])';

/** Reads and works the chat for checks. `newest` is shared with the rest of the probe. */
export function chatReader(newest: { reply?: LastReply }): ChatReader {
  const lastReply = (): Element[] => newest.reply?.elements() ?? [];
  let sign: BusySign | undefined;
  const find = ({ response }: ChatSelectorsInPage, phrase: string): Phrase | undefined =>
    phraseFinder(queryAll(response))(phrase);
  const inReply = (selector: string): HTMLElement[] =>
    queryAll(selector).filter((element) =>
      lineOf(element).some((each) => lastReply().includes(each)),
    ) as HTMLElement[];
  return {
    noteReplies({ response, busy }) {
      newest.reply = new LastReply(response);
      sign = busy === undefined ? undefined : new BusySign(busy);
    },
    async readChat({ input, response, busy }, phrases) {
      await new Promise<void>(afterNextFrame);
      const replies = queryAll(response);
      const box = queryAll(input).find(isOnScreen);
      const finder = phrases.length > 0 ? phraseFinder(replies) : undefined;
      const places = phrases.flatMap((phrase) => {
        const found = finder?.(phrase);
        const { topPx = 0, viewHeightPx = 0, isInView = false } = found ? sightOf(found) : {};
        return found ? [[phrase, { topPx, viewHeightPx, isInView }] as const] : [];
      });
      return {
        reply: visibleText(lastReply()),
        replies: visibleText(replies),
        busy: sign?.shows() ?? (busy !== undefined && queryAll(busy).some(isOnScreen)),
        draft: (box && 'value' in box ? String(box.value) : visibleText(box ? [box] : [])).replace(
          /\s/g,
          ' ',
        ),
        selection: getSelection()?.toString() ?? '',
        places: Object.fromEntries(places),
        ran: String(Reflect.get(window, 'chatrigRan') ?? ''),
      };
    },
    async sightOf(selectors, phrase) {
      await new Promise<void>(afterNextFrame);
      const found = find(selectors, phrase);
      return found && sightOf(found);
    },
    select(selectors, phrase) {
      const found = find(selectors, phrase);
      if (!found) return false;
      // As pressing the mouse on the text would.
      (document.activeElement as HTMLElement | null)?.blur();
      getSelection()?.setBaseAndExtent(...found.start, ...found.end);
      return getSelection()?.toString() !== '';
    },
    unfold() {
      const folded = inReply(FOLDED).filter(isOnScreen);
      for (const control of folded) control.click();
      return folded.length > 0;
    },
    followLinks(part) {
      for (const link of inReply('a[href]')) {
        const address = link.getAttribute('href') ?? '';
        // A link whose scheme was taken off would leave the page.
        if (/^\s*javascript:/i.test(address) && address.includes(part)) link.click();
      }
    },
  };
}
