import { ChatrigError } from '../../core/errors.ts';
import type { ActionOf, ActionOutcome } from '../../core/ports/chat.ts';
import type { Span } from '../../core/ports/instruments.ts';
import type { Limit } from '../../core/progress.ts';
import { normalizeText } from '../../core/text/normalize-text.ts';
import type { ChatPage } from './chat-actions.ts';
import { ask } from './reader-client.ts';
import type { OpenSurface } from './surfaces/surface.ts';

type Wanted = ActionOf<'open-chat'>;

/** The time until the chat shows is measured, so the looks are frequent. */
const LOOK_EVERY_MS = 10;
/** The wanted chat is the newest, so it is near one end of the list, or just after the pinned ones. */
const FROM_BOTH_ENDS = Array.from({ length: 8 }, (_, index) => [index, -1 - index]).flat();
/** The part of a tag that all messages of one play share. */
const PLAY_OF_TAG = /\[scenario:[^\]]*-(?=\d+\])/;

/** Each number keeps its end, or the tag of message 1 would be found in that of message 11. */
const lettersOf = (text: string): string => normalizeText(text.replace(/\d+/g, '$&n'));

/** Where the last chat was found. Negative from the end. */
const lastPlaces = new WeakMap<OpenSurface, number>();

export async function openChat(chat: ChatPage, wanted: Wanted): Promise<ActionOutcome> {
  const { span } = (await findChat(chat, wanted)) ?? {};
  const refusal = `The chat that was left is not in the list. "surface.chatList" must match each entry that opens a chat, and the chat must show its last reply.`;
  return span ? { span } : { refusal };
}

/** Opens a chat by what it shows, since lists differ in their order and titles may be all alike. */
export async function findChat(
  chat: ChatPage,
  wanted: Wanted,
): Promise<{ span: Span; index: number; title: string } | undefined> {
  const { surface, progress } = chat;
  const { text, others = [], isElsewhere } = wanted;
  const texts = [text, ...others];
  // Words that every chat has would find one of the user's own.
  if (texts.some((each) => normalizeText(each) === '')) return undefined;
  const list = (): Promise<readonly string[]> =>
    progress.guard('listing its chats', () => titlesOf(chat, isElsewhere));
  const lastPlace = isElsewhere ? undefined : lastPlaces.get(surface);
  const titled = (await list()).flatMap((title, index) =>
    texts.some((each) => title.includes(each)) ? index : [],
  );
  const passes: [readonly number[], Limit][] = [
    [lastPlace === undefined ? titled : [lastPlace], isElsewhere ? 'update' : 'control'],
    [FROM_BOTH_ENDS, progress.ms('drawing') / 2],
    [FROM_BOTH_ENDS, 'reaction'],
  ];
  const ruledOut = new Set<number>();
  for (const [places, limit] of passes) {
    const tried = new Set(ruledOut);
    for (const place of places) {
      if (!isElsewhere) await chat.settle();
      const titles = await list();
      if (titles.length === 0) return undefined;
      const index = place < 0 ? titles.length + place : place;
      const title = titles[index];
      const [play] = (isElsewhere && PLAY_OF_TAG.test(text) && PLAY_OF_TAG.exec(title ?? '')) || [];
      if (title === undefined || tried.has(index) || (play && !texts.some((each) => each.includes(play))))
        continue;
      tried.add(index);
      const span = await progress.guard(
        'opening a chat',
        () => tryEntry(chat, index, wanted, limit),
        'action',
      );
      if (span === 'another') ruledOut.add(index);
      if (typeof span !== 'object') continue;
      lastPlaces.set(surface, place);
      return { span, index, title };
    }
  }
  return undefined;
}

async function titlesOf({ surface, progress }: ChatPage, mayBeEmpty = false): Promise<readonly string[]> {
  const list = await progress.until(mayBeEmpty ? 'reaction' : 'control', () => surface.chatList?.entries());
  if (list || mayBeEmpty) return list?.titles ?? [];
  throw new ChatrigError('host', '"surface.chatList" matches nothing visible after a chat was left.');
}

async function tryEntry(
  { surface, progress, settle }: ChatPage,
  index: number,
  { text, others = [], isElsewhere }: Wanted,
  limit: Limit,
): Promise<Span | 'another' | undefined> {
  const read = async (): Promise<string> =>
    lettersOf(await ask(await surface.frame(), 'threadText', surface.selectors).catch(() => ''));
  const before = isElsewhere ? await read() : '';
  const startMs = progress.clock.now();
  const look = async (): Promise<Span | 'another' | false> => {
    const shown = isElsewhere ? await read() : '';
    // Reading all of a long thread would add to the time that is measured.
    const reply = (await surface.frame())
      .locator(`css=${surface.selectors.response}`)
      .filter({ hasText: text });
    const isShown = isElsewhere
      ? [text, ...others].some((each) => shown.includes(lettersOf(each)))
      : await reply
          .last()
          .isVisible()
          .catch(() => false);
    return isShown ? { startMs, endMs: progress.clock.now() } : shown !== '' && shown !== before && 'another';
  };
  await surface.chatList?.open(index);
  const found = await progress.until(limit, look, LOOK_EVERY_MS);
  if (typeof found === 'object') await ask(await surface.frame(), 'forgetSubmit');
  // An app that is still at work may be opening it, and the next entry must not get the credit.
  return typeof found === 'object' ? found : (await settle().then(look)) || undefined;
}
