import { ChatrigError } from '../../core/errors.ts';
import type { ActionOf, ActionOutcome } from '../../core/ports/chat.ts';
import type { Span } from '../../core/ports/instruments.ts';
import type { Limit } from '../../core/progress.ts';
import type { ChatPage } from './chat-actions.ts';
import type { OpenSurface } from './surfaces/surface.ts';

/** The time until the chat shows is measured, so the looks are frequent. */
const LOOK_EVERY_MS = 10;
/** The wanted chat is the newest, so it is near one end of the list, or just after the pinned ones. */
const FROM_BOTH_ENDS = Array.from({ length: 8 }, (_, index) => [index, -1 - index]).flat();

/** Where the last chat was found. Negative from the end. */
const lastPlaces = new WeakMap<OpenSurface, number>();

/** Opens a chat by what it shows, since lists differ in their order and titles may be all alike. */
export async function openChat(
  chat: ChatPage,
  { text, isElsewhere }: ActionOf<'open-chat'>,
): Promise<ActionOutcome> {
  const { surface, progress } = chat;
  const lastPlace = isElsewhere ? undefined : lastPlaces.get(surface);
  const passes: [readonly number[], Limit][] = [
    [lastPlace === undefined ? [] : [lastPlace], 'control'],
    [FROM_BOTH_ENDS, progress.ms('drawing') / 2],
    [FROM_BOTH_ENDS, 'reaction'],
  ];
  let count = 0;
  for (const [places, limit] of passes) {
    const tried = new Set<number>();
    for (const place of places) {
      await chat.settle();
      count = await progress.guard('listing its chats', () => countEntries(chat));
      const index = place < 0 ? count + place : place;
      if (index < 0 || index >= count || tried.has(index)) continue;
      tried.add(index);
      const span = await progress.guard('opening a chat', () => tryEntry(chat, index, text, limit), 'action');
      if (!span) continue;
      lastPlaces.set(surface, place);
      return { span };
    }
  }
  return {
    refusal: `The chat that was left is not among the ${count} in the list. "surface.chatList" must match each entry that opens a chat, and the chat must show its last reply.`,
  };
}

async function countEntries({ surface, progress }: ChatPage): Promise<number> {
  const count = await progress.until('control', () => surface.chatList?.count());
  if (count) return count;
  throw new ChatrigError('host', '"surface.chatList" matches nothing visible after a chat was left.');
}

async function tryEntry(
  { surface, progress, settle }: ChatPage,
  index: number,
  text: string,
  limit: Limit,
): Promise<Span | undefined> {
  const startMs = progress.clock.now();
  const spanIfShown = async (): Promise<Span | false> => {
    const reply = (await surface.frame())
      .locator(`css=${surface.selectors.response}`)
      .filter({ hasText: text });
    // A page that is being loaded has no answer.
    return (
      (await reply
        .last()
        .isVisible()
        .catch(() => false)) && { startMs, endMs: progress.clock.now() }
    );
  };
  await surface.chatList?.open(index);
  const span = await progress.until(limit, spanIfShown, LOOK_EVERY_MS);
  // An app that is still at work may be opening it, and the next entry must not get the credit.
  return span ?? ((await settle().then(spanIfShown)) || undefined);
}
