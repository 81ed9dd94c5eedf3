import type { ActionOf, ActionOutcome, ChatAction } from '../../core/ports/chat.ts';
import type { Limit } from '../../core/progress.ts';
import type { LaunchedApp } from '../launch/launcher.ts';
import type { HostProgress } from './host-progress.ts';
import { openChat } from './open-chat.ts';
import { ask } from './reader-client.ts';
import { reveal, wheelOverReply } from './scrolling.ts';
import type { OpenSurface } from './surfaces/surface.ts';

/** What an action works with. */
export interface ChatPage {
  readonly app: LaunchedApp;
  readonly surface: OpenSurface;
  readonly progress: HostProgress;
  /** Waits for the work that earlier steps set off. */
  settle(): Promise<void>;
}

export interface PageAction<Action> {
  /** Completes "The host hung while ...". */
  readonly doing: string;
  readonly limit?: Limit;
  /** By default, on every surface. */
  isPossible?(surface: OpenSurface): boolean;
  take(chat: ChatPage, action: Action): Promise<ActionOutcome | undefined> | Promise<void>;
}

/** What browsers give for a key that an input method takes. */
const COMPOSING_KEY_CODE = 229;
const MAX_FOLD_DEPTH = 3;

/** How a real page takes each of the user's actions. */
export const PAGE_ACTIONS: { readonly [Kind in ChatAction['kind']]: PageAction<ActionOf<Kind>> } = {
  enter: {
    doing: 'taking the message',
    limit: 'action',
    take: ({ surface }, { text }) => surface.enterMessage(text),
  },
  submit: {
    doing: 'submitting the message',
    async take({ surface }) {
      await ask(await surface.frame(), 'noteSubmit', surface.selectors);
      await surface.submit();
    },
  },
  'new-chat': {
    doing: 'starting a new chat',
    limit: 'action',
    async take({ surface, app }) {
      const outcome = await surface.startNewChat();
      if (!outcome?.refusal) app.clearLog();
      return outcome;
    },
  },
  'open-chat': {
    doing: 'opening a chat',
    // It tries many entries, and guards each by itself.
    limit: Number.POSITIVE_INFINITY,
    isPossible: ({ chatList }) => chatList !== undefined,
    take: openChat,
  },
  stop: {
    doing: 'taking the click on Stop',
    isPossible: ({ pressStop, selectors }) => pressStop !== undefined && selectors.busy !== undefined,
    take: async ({ surface }) => surface.pressStop?.(),
  },
  focus: {
    doing: 'taking the focus',
    async take({ surface }) {
      const hasIt = (await surface.shownFrame()) && (await surface.focusInput());
      return hasIt ? undefined : { refusal: 'it does not take the focus' };
    },
  },
  type: {
    doing: 'taking a key press',
    // A long text takes long, so each key is guarded by itself.
    limit: Number.POSITIVE_INFINITY,
    async take({ app, progress }, { text }) {
      for (const key of text) await progress.guard('taking a key press', () => app.page.keyboard.type(key));
    },
  },
  compose: {
    doing: 'taking a composition',
    async take({ app: { page } }, { text }) {
      const session = await page.context().newCDPSession(page);
      const key = { key: 'Enter', code: 'Enter' };
      await session.send('Input.imeSetComposition', {
        text,
        selectionStart: text.length,
        selectionEnd: text.length,
      });
      await session.send('Input.dispatchKeyEvent', {
        ...key,
        type: 'rawKeyDown',
        windowsVirtualKeyCode: COMPOSING_KEY_CODE,
      });
      await session.send('Input.insertText', { text });
      await session.send('Input.dispatchKeyEvent', { ...key, type: 'keyUp', windowsVirtualKeyCode: 13 });
      await session.detach();
    },
  },
  scroll: { doing: 'scrolling', take: ({ surface }, { px }) => wheelOverReply(surface, () => px) },
  reveal: { doing: 'scrolling', take: reveal },
  select: {
    doing: 'taking a selection',
    async take({ surface }, { text }) {
      const isSelected = await ask(await surface.frame(), 'select', surface.selectors, text);
      return isSelected ? undefined : { refusal: 'it cannot be selected' };
    },
  },
  unfold: {
    doing: 'unfolding the reply',
    async take({ surface }) {
      const frame = await surface.frame();
      // What is unfolded may hold more that is folded.
      for (
        let depth = 0;
        depth < MAX_FOLD_DEPTH && (await ask(frame, 'unfold', surface.selectors));
        depth += 1
      )
        await ask(frame, 'readReply', surface.selectors);
    },
  },
  'follow-links': {
    doing: 'following a link',
    async take({ app: { page }, surface }, { text }) {
      // A tab in front would have the chat's page draw only once a second.
      page.context().on(
        'page',
        (tab) =>
          void tab
            .close()
            .then(() => page.bringToFront())
            .catch(() => {}),
      );
      await ask(await surface.frame(), 'followLinks', surface.selectors, text);
    },
  },
  occupy: {
    doing: 'taking work',
    take: async ({ surface }, { durationMs }) =>
      (await surface.frame()).evaluate((ms) => {
        setTimeout(() => {
          for (const untilMs = performance.now() + ms; performance.now() < untilMs; );
        });
      }, durationMs),
  },
};
