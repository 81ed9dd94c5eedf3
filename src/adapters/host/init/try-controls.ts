import type { Frame } from 'playwright';
import type { ScriptedExchange } from '../../../core/ports/llm.ts';
import { outwardsFrom } from '../surfaces/controls.ts';
import { askFinder, CONTROL_LABELS, HARMFUL } from '../surfaces/find-selectors.ts';
import type { ChatSelectors } from '../surfaces/selector-chat.ts';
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

/** The control that ends a reply before its last words. */
export async function findStop(chat: KnownChat, idleButtons: readonly string[]): Promise<string | undefined> {
  const tried = new Set(idleButtons);
  for (let tries = 0; tries < MAX_TRIES; tries += 1) {
    const earlier = await send(chat);
    let exchange: ScriptedExchange | undefined;
    let stop: string | undefined;
    await until(chat.idleTimeoutMs / 3, async () => {
      for (const each of answered(chat))
        if (!earlier.includes(each) && (await shownText(chat, openingOf(each)))) exchange = each;
      if (!exchange) return false;
      stop = (await askFinder(await chat.frame(), 'buttons', CONTROL_LABELS.stop)).find(
        (each) => !tried.has(each),
      );
      return stop !== undefined || exchange.status !== 'streaming';
    });
    const pressing = stop !== undefined && chat.with({ stop }).pressStop?.();
    const wasPressed =
      pressing !== false &&
      (await pressing?.then(
        () => true,
        () => false,
      ));
    const isIdle = await chat.untilIdle();
    if (!exchange || stop === undefined) return undefined;
    // Some apps let the model go on, and only stop showing it.
    await until(chat.idleTimeoutMs / 3, async () => exchange?.status !== 'streaming');
    const ending = endingOf(exchange);
    if (wasPressed && isIdle && !(await until(chat.idleTimeoutMs / 60, () => shownText(chat, ending))))
      return stop;
    tried.add(stop);
  }
  return undefined;
}

async function candidatesAround<T>(chat: Trial, ask: (frame: Frame) => Promise<T[]>): Promise<T[]> {
  return (
    await Promise.all(outwardsFrom(await chat.frame()).map((frame) => ask(frame).catch(() => [])))
  ).flat();
}

/** The control after which the conversation has gone, and a message gets a reply. */
export async function findNewChat(
  chat: KnownChat,
): Promise<{ newChat: string; next: SeenReply } | undefined> {
  const candidates = await candidatesAround(chat, (frame) =>
    askFinder(frame, 'buttons', CONTROL_LABELS.newChat),
  );
  for (const newChat of candidates.slice(0, MAX_TRIES)) {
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
