import type { Frame } from 'playwright';
import { ChatrigError } from '../../../core/errors.ts';
import type { ScriptedExchange } from '../../../core/ports/llm.ts';
import { outwardsFrom } from '../surfaces/controls.ts';
import { askFinder, CONTROL_LABELS, HARMFUL } from '../surfaces/find-selectors.ts';
import { type ChatPlace, type ChatSelectors, selectorChat } from '../surfaces/selector-chat.ts';
import type { OpenSurface } from '../surfaces/surface.ts';
import { until } from '../surfaces/until.ts';
import {
  answered,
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
  /** Works it with these selectors besides. */
  with(selectors: Partial<ChatSelectors>): OpenSurface;
  /** Resolves to false if it stays busy. */
  untilIdle(): Promise<boolean>;
}

async function send(chat: KnownChat): Promise<readonly ScriptedExchange[]> {
  const surface = chat.with({});
  await surface.enterMessage(TRIAL_MESSAGE);
  const earlier = answered(chat);
  await surface.submit();
  return earlier;
}

export async function ask(chat: KnownChat): Promise<SeenReply | undefined> {
  const seen = await watchReply(chat, await send(chat));
  await chat.untilIdle();
  return seen;
}

/** The control that ends a reply before its last words. One that is there when idle too may be Send, turned into Stop. */
export async function findStop(chat: KnownChat): Promise<string | undefined> {
  const buttons = async (): Promise<string[]> =>
    askFinder(await chat.frame(), 'buttons', CONTROL_LABELS.stop);
  const whenIdle = await buttons();
  const tried = new Set<string>();
  for (let mayHaveMore = true; mayHaveMore && tried.size < MAX_TRIES; ) {
    const exchange = await untilStreaming(chat, await send(chat));
    const untried = async (): Promise<string[]> => (await buttons()).filter((each) => !tried.has(each));
    const fresh = await until(chat.idleTimeoutMs / 30, async () =>
      (await untried()).find((each) => !whenIdle.includes(each)),
    );
    const left = await untried();
    const stop = fresh ?? left[0];
    const pressing = exchange && chat.with({ stop }).pressStop?.();
    const wasPressed = await pressing?.then(
      () => true,
      () => false,
    );
    const isIdle = await chat.untilIdle();
    // Some apps let the model go on, and only stop showing it.
    if (exchange) await chat.llm.untilEnded?.(exchange);
    if (!exchange || stop === undefined) return undefined;
    const showsEnding = await until(chat.idleTimeoutMs / 60, () => shownText(chat, endingOf(exchange)));
    if (wasPressed && isIdle && !showsEnding) return stop;
    tried.add(stop);
    mayHaveMore = left.length > 1;
  }
  return undefined;
}

function untilStreaming(
  chat: Trial,
  earlier: readonly ScriptedExchange[],
): Promise<ScriptedExchange | undefined> {
  return until(chat.idleTimeoutMs / 3, async () => {
    for (const each of answered(chat))
      if (!earlier.includes(each) && (await shownText(chat, openingOf(each)))) return each;
    return undefined;
  });
}

async function candidatesAround<T>(chat: Trial, ask: (frame: Frame) => Promise<T[]>): Promise<T[]> {
  return (
    await Promise.all(outwardsFrom(await chat.frame()).map((frame) => ask(frame).catch(() => [])))
  ).flat();
}

async function newChatCandidates(chat: Trial): Promise<string[]> {
  const ask = (frame: Frame): Promise<string[]> => askFinder(frame, 'buttons', CONTROL_LABELS.newChat);
  return (await candidatesAround(chat, ask)).slice(0, MAX_TRIES);
}

/**
 * Gets out of a conversation that was there before chatrig's first message, and says whether New Chat may be tried.
 * Rejects if the only way out might erase it.
 */
export async function leaveForeignChat(
  chat: KnownChat,
  place: ChatPlace,
  selectors: ChatSelectors,
): Promise<boolean> {
  const { ownMessages } = place;
  const foreign =
    ownMessages &&
    (await askFinder(await chat.frame(), 'foreignMessage', selectors.response, ownMessages, true));
  if (!foreign) return true;
  let refusal: unknown;
  for (const newChat of await newChatCandidates(chat)) {
    try {
      await selectorChat(place, { ...selectors, newChat }, chat.idleTimeoutMs / 3).startNewChat();
      return true;
    } catch (error) {
      if (error instanceof ChatrigError && error.code === 'usage') refusal ??= error;
      await (await chat.frame()).page().keyboard.press('Escape');
    }
  }
  if (!refusal) return false;
  // A page that opens with a sample conversation, and stores nothing, is new after each load.
  await place.reload();
  await chat.requests?.untilAnswered();
  const isStored = async (): Promise<boolean> => askFinder(await chat.frame(), 'showsPrompt');
  if (await until(chat.idleTimeoutMs / 10, isStored)) throw refusal;
  return false;
}

/** The control after which the conversation has gone, and a message gets a reply. */
export async function findNewChat(
  chat: KnownChat,
): Promise<{ newChat: string; next: SeenReply } | undefined> {
  for (const newChat of await newChatCandidates(chat)) {
    const surface = chat.with({ newChat });
    if (
      !(await surface.startNewChat().then(
        () => true,
        () => false,
      ))
    ) {
      // It may have opened a menu or a dialog.
      await (await chat.frame()).page().keyboard.press('Escape');
      continue;
    }
    const next = await ask(chat).catch(() => undefined);
    if (next) return { newChat, next };
  }
  return undefined;
}

export async function entryCounts(chat: Trial): Promise<Map<string, number>> {
  const never = `^(?!.*(?:scenario:|mock)).*(?:${HARMFUL})`;
  return new Map(await candidatesAround(chat, (frame) => askFinder(frame, 'entries', never)));
}

/** Entries that became more with the second chat, and of which one brings the first chat back. */
export async function findChatList(
  chat: KnownChat,
  before: ReadonlyMap<string, number>,
  first: ScriptedExchange,
): Promise<string | undefined> {
  const grown = [...(await entryCounts(chat))].filter(([selector, count]) => {
    return count === (before.get(selector) ?? 0) + 1;
  });
  const rank = ([selector, count]: [string, number]): number =>
    (SPEAKS_OF_CHATS.test(selector) ? 0 : 1e6) + count;
  for (const [chatList, count] of grown.sort((one, other) => rank(one) - rank(other)).slice(0, MAX_TRIES)) {
    const surface = chat.with({ chatList });
    // The newest chats are at one end of the list.
    for (const index of new Set([1, count - 2, 0, count - 1].filter((each) => each >= 0 && each < count))) {
      await surface.chatList?.open(index).catch(() => {});
      const isBack = async () => (await shownText(chat, endingOf(first)))?.followsPrompt;
      if (await until(chat.idleTimeoutMs / 15, isBack)) return chatList;
    }
  }
  return undefined;
}
