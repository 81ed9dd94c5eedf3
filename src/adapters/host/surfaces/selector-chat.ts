import type { Frame, Locator } from 'playwright';
import { ChatrigError } from '../../../core/errors.ts';
import { askFinder, BUTTON_LABELS, listCandidates } from './find-selectors.ts';
import type { OpenSurface } from './surface.ts';

/** How to work a chat, in CSS selectors. */
export interface ChatSelectors {
  readonly input: string;
  /** Matches each reply. */
  readonly response: string;
  /** Matches something visible only while a reply is under way. */
  readonly busy?: string;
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
  reload(): Promise<void>;
}

const KEYS = ['input', 'response', 'busy', 'newChat', 'send', 'stop', 'chatList'] as const;

/** A chat in any frame, worked through the user's selectors. */
export async function openSelectorChat(
  place: ChatPlace,
  selectors: ChatSelectors,
  idleTimeoutMs: number,
): Promise<OpenSurface> {
  const { response, busy, newChat, send, sendKey = 'Enter', stop, chatList } = selectors;
  const visible = async (selector: string): Promise<Locator> =>
    (await place.frame()).locator(`css=${selector}`).filter({ visible: true }).first();
  const control = async (key: 'input' | keyof typeof BUTTON_LABELS, selector: string): Promise<Locator> => {
    const locator = await visible(selector);
    await locator.waitFor({ timeout: idleTimeoutMs / 3 }).catch(async () => {
      const frame = await place.frame();
      const candidates = await (key === 'input'
        ? askFinder(frame, 'inputs')
        : askFinder(frame, 'buttons', BUTTON_LABELS[key]));
      throw new ChatrigError('host', `surface.${key} "${selector}" matches nothing visible.`, {
        hint: listCandidates(candidates),
      });
    });
    return locator;
  };

  const entries = async (): Promise<Locator> =>
    (await place.frame()).locator(`css=${chatList}`).filter({ visible: true });

  for (const key of KEYS) {
    const selector = selectors[key];
    if (selector === undefined || (await askFinder(await place.frame(), 'isValid', selector))) continue;
    throw new ChatrigError('input', `surface.${key} "${selector}" is not a valid CSS selector.`, {
      hint: 'Write plain CSS, as document.querySelector takes it.',
    });
  }
  await control('input', selectors.input);
  if (busy !== undefined) {
    await (await visible(busy)).waitFor({ state: 'hidden', timeout: idleTimeoutMs / 3 }).catch(() => {
      throw new ChatrigError('host', `surface.busy "${busy}" matches while the chat is idle.`, {
        hint: 'It must match only while a reply is under way, as a Stop button or [aria-busy=true] does.',
      });
    });
  }

  return {
    frame: () => place.frame(),
    shownFrame: () => place.shownFrame?.() ?? place.frame(),
    inputSelector: selectors.input,
    responseSelector: response,
    busySelector: busy,
    async enterMessage(message) {
      const input = await control('input', selectors.input);
      await input.click();
      await input.page().keyboard.press('ControlOrMeta+A');
      await input.page().keyboard.insertText(message);
    },
    async submit() {
      if (send === undefined) await (await place.frame()).page().keyboard.press(sendKey);
      else await (await control('send', send)).click();
    },
    async focusInput() {
      const input = await visible(selectors.input);
      if ((await input.count()) === 0) return false;
      await input.focus();
      return input.evaluate((element) => element.contains(document.activeElement));
    },
    newChatReloads: newChat === undefined,
    async startNewChat() {
      if (newChat === undefined) return place.reload();
      const replies = (await place.frame()).locator(`css=${response}`);
      const before = await replies.evaluateAll((all) => all.at(-1)?.textContent);
      await (await control('newChat', newChat)).click();
      // A greeting of the app's own may match the response selector too, so only the last reply must go.
      if (before)
        await replies
          .filter({ hasText: before.trim().slice(-80) })
          .first()
          .waitFor({ state: 'hidden' });
    },
    chatList:
      chatList === undefined
        ? undefined
        : {
            count: async () => (await entries()).count(),
            open: async (index) => (await entries()).nth(index).click(),
          },
    pressStop: stop === undefined ? undefined : async () => (await control('stop', stop)).click(),
    async explainMissingReply(endingPattern) {
      const frame = await place.frame();
      const candidates = await askFinder(frame, 'responses', endingPattern);
      if (candidates.length === 0 || candidates.includes(response)) return undefined;
      return `The reply is on the page, but not in the last match of surface.response "${response}". ${listCandidates(candidates)}`;
    },
  };
}
