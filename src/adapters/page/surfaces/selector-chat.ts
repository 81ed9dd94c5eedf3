import type { Dialog, Frame, Locator } from 'playwright';
import { ChatrigError } from '../../../core/errors.ts';
import type { ActionOutcome } from '../../../core/ports/chat.ts';
import type { Progress } from '../../../core/progress.ts';
import { ask } from '../reader-client.ts';
import { type ControlKey, clickEntry, findControl, outwardsFrom, waitForControl } from './controls.ts';
import { inSomeFrame, listCandidates, listedChats } from './find-selectors.ts';
import { keepsOpenChat, wouldErase } from './foreign-chat.ts';
import { MESSAGE_CONTROLS, type MessageControl, type OpenSurface } from './surface.ts';

/** How to work a chat, in CSS selectors. */
export interface ChatSelectors extends Readonly<Partial<Record<MessageControl, string>>> {
  readonly input: string;
  /** Matches each reply. */
  readonly response: string;
  /** Matches each of the user's messages. */
  readonly question?: string;
  /** Matches something visible only while a reply is under way. */
  readonly busy?: string;
  /** Matches something visible once the app takes messages. */
  readonly ready?: string;
  /** Without it, a new chat is started by loading the page again. */
  readonly newChat?: string;
  /** Without it, `sendKey` submits. */
  readonly send?: string;
  /** No selector, but Enter after any modifiers. By default Enter alone. */
  readonly sendKey?: string;
  readonly stop?: string;
  /** Matches each entry that opens a chat. */
  readonly chatList?: string;
}

export interface ChatPlace {
  frame(): Promise<Frame>;
  /** Absent where the frame is always there. */
  shownFrame?(): Promise<Frame | undefined>;
  /** Starts a new chat where there is no control for it. */
  reload(): Promise<ActionOutcome | undefined>;
  /** Loads it again as it is. */
  loadAgain?(): Promise<void>;
  /** Resolves once a page that was just loaded may take a message. */
  untilLoaded?(): Promise<void>;
  /** See `LaunchOptions`. Absent where all that the chat stores goes with the launch. */
  readonly ownMessages?: readonly string[];
}

/** The reader reads these in the page, and knows `:has-text()` only at the end. The others go to Playwright. */
const PLAIN_CSS = ['input', 'response', 'question', 'busy', 'ready', ...MESSAGE_CONTROLS] as const;
const CONTROLS = ['newChat', 'send', 'stop', 'chatList'] as const;
/** As much of a reply's end as tells it from a greeting of the app's own. */
const ENDING_LENGTH = 80;
/** New Chat may ask whether to drop this chat, but no more than that is agreed to. */
const ASKS_TOO_MUCH = /\b(?:all|every|everything|chats|conversations|history|account|settings)\b/i;

/** Checks the user's selectors against the idle chat, and gives the chat. */
export async function openSelectorChat(
  place: ChatPlace,
  selectors: ChatSelectors,
  progress: Progress,
): Promise<OpenSurface> {
  const { input, busy, ready } = selectors;
  const first = await place.frame();
  await checkSyntax(first, selectors).catch(async (error: unknown) => {
    // `setup` may just have had the page replaced.
    if (!first.isDetached()) throw error;
    await checkSyntax(await place.frame(), selectors);
  });
  await untilReady(place, ready, progress);
  await waitForControl(place, 'input', input, progress);
  if (busy !== undefined && !(await progress.until('control', async () => !(await shows(place, busy))))) {
    throw new ChatrigError('host', `surface.busy "${busy}" matches while the chat is idle.`, {
      hint: 'It must match only while a reply is under way, as a Stop button or [aria-busy=true] does.',
    });
  }
  return selectorChat(place, selectors, progress);
}

async function shows(place: ChatPlace, selector: string): Promise<boolean> {
  return Boolean(
    await inSomeFrame(outwardsFrom(await place.frame()), (frame) => ask(frame, 'shows', selector)),
  );
}

async function untilReady(place: ChatPlace, ready: string | undefined, progress: Progress): Promise<void> {
  if (ready === undefined || (await progress.until('step', () => shows(place, ready)))) return;
  throw new ChatrigError('host', `surface.ready "${ready}" matches nothing visible.`);
}

/** A chat in any frame, worked through selectors. */
export function selectorChat(place: ChatPlace, selectors: ChatSelectors, progress: Progress): OpenSurface {
  const { input, response, busy, ready, newChat, send, sendKey = 'Enter', stop, chatList } = selectors;
  // Playwright gives up first, as it knows why a click could not be made.
  const timeout = progress.ms('control');
  const control = async (key: ControlKey, selector: string): Promise<Locator> =>
    waitForControl(place, key, selector, progress);
  const entries = async (selector: string) => listedChats(outwardsFrom(await place.frame()), selector);
  // The chat that the app opens with, or one from its list, may be the user's.
  let open: 'unknown' | 'written in' | 'own' = 'unknown';
  const foreignMessage = async (): Promise<string | undefined> =>
    open === 'own' || !place.ownMessages
      ? undefined
      : ask(await place.frame(), 'foreignMessage', response, place.ownMessages, open === 'written in');

  return {
    frame: () => place.frame(),
    shownFrame: () => place.shownFrame?.() ?? place.frame(),
    selectors: { input, response, busy, chatList, question: selectors.question, approve: selectors.approve },
    controls: selectors,
    loadAgain:
      place.loadAgain &&
      (async () => {
        open = 'unknown';
        await place.loadAgain?.();
        await place.untilLoaded?.();
        await untilReady(place, ready, progress);
        await control('input', input);
      }),
    async enterMessage(message) {
      await place.untilLoaded?.();
      await untilReady(place, ready, progress);
      if (open === 'unknown') open = 'written in';
      const box = await control('input', input);
      await box.click({ timeout });
      await box.page().keyboard.press('ControlOrMeta+A');
      await box.page().keyboard.insertText(message);
    },
    async submit({ presses = 1, isOptional } = {}) {
      const frame = await place.frame();
      if (send === undefined) {
        for (let count = 0; count < presses; count += 1) await frame.page().keyboard.press(sendKey);
        return undefined;
      }
      if (isOptional) {
        const button = await progress.until('drawing', () => findControl(outwardsFrom(frame), send));
        const isStop = stop !== undefined && (await button?.and(frame.locator(`css=${stop}`)).count());
        if (!button || isStop || !(await button.isEnabled())) return { refusal: 'Send is locked' };
      }
      await (await control('send', send)).click({ timeout, clickCount: presses });
      return undefined;
    },
    async focusInput() {
      const box = await findControl([await place.frame()], input);
      if (await box?.evaluate((element) => element.matches('[readonly]'))) return false;
      await box?.focus();
      return (await box?.evaluate((element) => element.matches(':focus-within'))) ?? false;
    },
    reloadsForNewChat: newChat === undefined,
    async startNewChat() {
      if (newChat === undefined) return place.reload();
      const isUsable = async (): Promise<boolean | undefined> =>
        (await findControl(outwardsFrom(await place.frame()), newChat))?.isEnabled();
      if (!(await progress.until('reaction', isUsable)) && busy !== undefined && (await shows(place, busy)))
        return { refusal: `surface.newChat "${newChat}" is locked during a reply.`, isLocked: true };
      const ending = await lastEnding(await place.frame(), response);
      const button = await control('newChat', newChat);
      const foreign = await foreignMessage();
      if (foreign && !(await keepsOpenChat(button, await place.frame(), chatList)))
        throw wouldErase(foreign, newChat);
      let wasAsked = false;
      const confirm = (dialog: Dialog): void => {
        wasAsked = true;
        (foreign || ASKS_TOO_MUCH.test(dialog.message()) ? dialog.dismiss() : dialog.accept()).catch(
          () => {},
        );
      };
      const page = button.page().prependListener('dialog', confirm);
      try {
        await button.click({ timeout });
        if (foreign && wasAsked) throw wouldErase(foreign, newChat);
        const isGone = async (): Promise<boolean> =>
          !(await showsEnding(await place.frame(), response, ending));
        // The click may load another page.
        if (await progress.until('control', () => isGone().catch(() => false))) {
          open = 'own';
          return undefined;
        }
      } finally {
        page.off('dialog', confirm);
      }
      return { refusal: `The last reply is still there after a click on surface.newChat "${newChat}".` };
    },
    chatList:
      chatList === undefined
        ? undefined
        : {
            entries: () => entries(chatList),
            async open(index) {
              const list = await entries(chatList);
              const at = list?.places.at(index);
              open = 'unknown';
              if (list && at !== undefined) await clickEntry(list.all.nth(at), timeout);
            },
          },
    pressStop: stop === undefined ? undefined : async () => (await control('stop', stop)).click({ timeout }),
    async explainMissingReply(endingPattern) {
      const candidates = await ask(await place.frame(), 'responses', endingPattern);
      if (candidates.length === 0 || candidates.includes(response)) return undefined;
      return `The reply is on the page, but not in the last match of surface.response "${response}". ${listCandidates(candidates)}`;
    },
  };
}

export async function lastEnding(frame: Frame, response: string): Promise<string | undefined> {
  return (await ask(frame, 'texts', response)).at(-1)?.trim().slice(-ENDING_LENGTH) || undefined;
}

export async function showsEnding(
  frame: Frame,
  response: string,
  ending: string | undefined,
): Promise<boolean> {
  return ending !== undefined && (await ask(frame, 'texts', response)).some((text) => text.includes(ending));
}

async function checkSyntax(frame: Frame, selectors: ChatSelectors): Promise<void> {
  const isValid = async (key: keyof ChatSelectors, selector: string): Promise<boolean> => {
    if (PLAIN_CSS.some((each) => each === key)) return ask(frame, 'isCss', selector);
    const counting = frame.locator(`css=${selector}`).count();
    return counting.then(
      () => true,
      (error: Error) => !/selector/i.test(error.message),
    );
  };
  for (const key of [...PLAIN_CSS, ...CONTROLS]) {
    const selector = selectors[key];
    if (selector === undefined || (await isValid(key, selector))) continue;
    throw new ChatrigError('input', `surface.${key} "${selector}" is not a valid CSS selector.`, {
      hint: 'Write plain CSS, as document.querySelector takes it. It may end in :has-text("…").',
    });
  }
}
