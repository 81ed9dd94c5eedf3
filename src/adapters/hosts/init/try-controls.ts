import type { Frame } from 'playwright';
import { ChatrigError } from '../../../core/errors.ts';
import { untilEnded } from '../../../core/play/starting-chat.ts';
import type { ChatAction } from '../../../core/ports/chat.ts';
import type { ScriptedExchange } from '../../../core/ports/llm.ts';
import { ask } from '../../page/reader-client.ts';
import { outwardsFrom } from '../../page/surfaces/controls.ts';
import { CONTROL_LABELS, HARMFUL } from '../../page/surfaces/find-selectors.ts';
import { type ChatSelectors, selectorChat } from '../../page/surfaces/selector-chat.ts';
import {
  answered,
  chatWith,
  endingOf,
  openingOf,
  type SeenReply,
  shownText,
  TRIAL_MESSAGE,
  type Trial,
  watchReply,
} from './trial-chat.ts';

const MAX_TRIES = 3;
const SPEAKS_OF_CHATS = /chat|conversation|thread|session|history|nav|aside|sidebar|list/i;

/** A chat whose input and reply are known. */
export interface KnownChat extends Trial {
  /** The best so far. */
  selectors(): ChatSelectors;
}

/** Whether the action works with these selectors besides. Rejects only where it must not be taken. */
async function works(chat: KnownChat, more: Partial<ChatSelectors>, action: ChatAction): Promise<boolean> {
  try {
    return !(await chatWith(chat, { ...chat.selectors(), ...more }).do(action))?.refusal;
  } catch (error) {
    if (error instanceof ChatrigError && error.code === 'usage') throw error;
    return false;
  }
}

/** Resolves to false if it stays busy. */
async function untilIdle(chat: KnownChat): Promise<boolean> {
  const reader = chatWith(chat, chat.selectors());
  return (await chat.progress.until('control', async () => !(await reader.view([])).busy)) ?? false;
}

async function send(chat: KnownChat): Promise<readonly ScriptedExchange[]> {
  const sender = chatWith(chat, chat.selectors());
  await sender.do({ kind: 'enter', text: TRIAL_MESSAGE });
  const earlier = answered(chat);
  await sender.do({ kind: 'submit' });
  return earlier;
}

export async function askAgain(chat: KnownChat): Promise<SeenReply | undefined> {
  const seen = await watchReply(chat, await send(chat));
  await untilIdle(chat);
  return seen;
}

/** The control that ends a reply before its last words. One that is there when idle too may be Send, turned into Stop. */
export async function findStop(chat: KnownChat, showsEndings: boolean): Promise<string | undefined> {
  // A button with only a square on it has no label to find it by.
  const square = [chat.selectors().busy ?? ''].filter((busy) => busy.includes('svg > rect'));
  const buttons = async (): Promise<string[]> =>
    (await ask(await chat.place.frame(), 'buttons', CONTROL_LABELS.stop)).concat(square);
  const whenIdle = await buttons();
  const tried = new Set<string>();
  for (let mayHaveMore = true; mayHaveMore && tried.size < MAX_TRIES; ) {
    const exchange = await untilStreaming(chat, await send(chat));
    const untried = async (): Promise<string[]> => (await buttons()).filter((each) => !tried.has(each));
    const fresh = await chat.progress.until('drawing', async () =>
      (await untried()).find((each) => !whenIdle.includes(each)),
    );
    const left = await untried();
    const stop = fresh ?? left[0];
    const wasPressed = exchange && stop !== undefined && (await works(chat, { stop }, { kind: 'stop' }));
    const isIdle = await untilIdle(chat);
    const wasCutShort = exchange?.status === 'streaming' || exchange?.status === 'cancelled';
    // Some apps let the model go on, and only stop showing it.
    if (exchange) await untilEnded(chat, exchange);
    if (!exchange || stop === undefined) return undefined;
    const showsEnding = await chat.progress.until('drawing', () => shownText(chat, endingOf(exchange)));
    if (wasPressed && isIdle && !showsEnding && (showsEndings || wasCutShort)) return stop;
    tried.add(stop);
    mayHaveMore = left.length > 1;
  }
  return undefined;
}

function untilStreaming(
  chat: Trial,
  earlier: readonly ScriptedExchange[],
): Promise<ScriptedExchange | undefined> {
  return chat.progress.until('control', async () => {
    for (const each of answered(chat))
      if (!earlier.includes(each) && (await shownText(chat, openingOf(each)))) return each;
    return undefined;
  });
}

async function candidatesAround<T>(chat: Trial, find: (frame: Frame) => Promise<T[]>): Promise<T[]> {
  return (
    await Promise.all(outwardsFrom(await chat.place.frame()).map((frame) => find(frame).catch(() => [])))
  ).flat();
}

async function newChatCandidates(chat: Trial): Promise<string[]> {
  const find = (frame: Frame): Promise<string[]> => ask(frame, 'buttons', CONTROL_LABELS.newChat);
  return (await candidatesAround(chat, find)).slice(0, MAX_TRIES);
}

/**
 * Gets out of a conversation that was there before chatrig's first message, and says whether New Chat may be tried.
 * Rejects if the only way out might erase it.
 */
export async function leaveForeignChat(chat: KnownChat): Promise<boolean> {
  const { app, place, progress } = chat;
  const { response } = chat.selectors();
  if (
    !place.ownMessages ||
    !(await ask(await place.frame(), 'foreignMessage', response, place.ownMessages, true))
  )
    return true;
  let refusal: unknown;
  for (const newChat of await newChatCandidates(chat)) {
    const hasLeft = await startsNewChat(chat, newChat).catch((error: unknown) => {
      refusal ??= error;
    });
    if (hasLeft) return true;
  }
  if (!refusal) return false;
  // A page that opens with a sample conversation, and stores nothing, is new after each load.
  await place.reload();
  await app.requests?.untilAnswered(progress);
  if (await progress.until('reaction', async () => ask(await place.frame(), 'showsPrompt'))) throw refusal;
  return false;
}

async function startsNewChat(chat: KnownChat, newChat: string): Promise<boolean> {
  if (await works(chat, { newChat }, { kind: 'new-chat' })) return true;
  // It may have opened a menu or a dialog.
  await chat.app.page.keyboard.press('Escape');
  return false;
}

/** The control after which the conversation has gone, and a message gets a reply. */
export async function findNewChat(
  chat: KnownChat,
): Promise<{ newChat: string; next: SeenReply } | undefined> {
  for (const newChat of await newChatCandidates(chat)) {
    const next = (await startsNewChat(chat, newChat)) && (await askAgain(chat).catch(() => undefined));
    if (next) return { newChat, next };
  }
  return undefined;
}

export async function entryCounts(chat: Trial): Promise<Map<string, number>> {
  const never = `^(?!.*(?:scenario:|mock)).*(?:${HARMFUL})`;
  return new Map(await candidatesAround(chat, (frame) => ask(frame, 'entries', never)));
}

/** Entries that became more with the second chat, and of which one brings the first chat back. */
export async function findChatList(
  chat: KnownChat,
  before: ReadonlyMap<string, number>,
  firstMark: string,
): Promise<string | undefined> {
  const grown = [...(await entryCounts(chat))].filter(([selector, count]) => {
    return count === (before.get(selector) ?? 0) + 1;
  });
  const rank = ([selector, count]: [string, number]): number =>
    (SPEAKS_OF_CHATS.test(selector) ? 0 : 1e6) + count;
  for (const [chatList, count] of grown.sort((one, other) => rank(one) - rank(other)).slice(0, MAX_TRIES)) {
    const surface = selectorChat(chat.place, { ...chat.selectors(), chatList }, chat.progress);
    // The newest chats are at one end of the list.
    for (const index of new Set([1, count - 2, 0, count - 1].filter((each) => each >= 0 && each < count))) {
      await surface.chatList?.open(index).catch(() => {});
      const isBack = async () => (await shownText(chat, firstMark))?.followsPrompt;
      if (await chat.progress.until('reaction', isBack)) return chatList;
    }
  }
  return undefined;
}
