import type { Page, ViewportSize } from 'playwright';
import type { ActionOf, ActionOutcome, ChatAction } from '../../core/ports/chat.ts';
import type { Limit } from '../../core/progress.ts';
import type { LaunchedApp } from '../launch/launcher.ts';
import type { HostProgress } from './host-progress.ts';
import { copy, deleteChat, edit, pressControl, retry, tryMenu } from './message-actions.ts';
import { openChat } from './open-chat.ts';
import { ask } from './reader-client.ts';
import { reveal, wheelOverReply } from './scrolling.ts';
import type { MessageControl, OpenSurface } from './surfaces/surface.ts';

/** What an action works with. */
export interface ChatPage {
  readonly app: LaunchedApp;
  readonly surface: OpenSurface;
  readonly progress: HostProgress;
  /** Waits for the work that earlier steps set off. */
  settle(): Promise<void>;
  /** Runs a reload of the window, which replaces its extension host. */
  whileReloading?(reload: () => Promise<void>): Promise<void>;
}

export interface PageAction<Action> {
  /** Completes "The host hung while ...". */
  readonly doing: string;
  readonly limit?: Limit;
  /** By default, on every surface. */
  isPossible?(chat: ChatPage): boolean;
  take(chat: ChatPage, action: Action): Promise<ActionOutcome | undefined> | Promise<void>;
}

/** What browsers give for a key that an input method takes. */
const COMPOSING_KEY_CODE = 229;
const MAX_FOLD_DEPTH = 3;

const ownSizes = new WeakMap<Page, ViewportSize>();

const has =
  (name: MessageControl) =>
  ({ surface }: ChatPage): boolean =>
    surface.controls[name] !== undefined;

const pressing = (name: MessageControl, kind: 'turn' | 'call'): PageAction<unknown> => ({
  doing: `taking the click on surface.${name}`,
  isPossible: has(name),
  take: (chat) => pressControl(chat, name, { kind }),
});

/** How a real page takes each of the user's actions. */
export const PAGE_ACTIONS: { readonly [Kind in ChatAction['kind']]: PageAction<ActionOf<Kind>> } = {
  enter: {
    doing: 'taking the message',
    limit: 'action',
    take: ({ surface }, { text }) => surface.enterMessage(text),
  },
  submit: {
    doing: 'submitting the message',
    async take({ surface }, how) {
      // The reply under way may well stay the newest.
      await (how.isOptional
        ? ask(await surface.frame(), 'forgetSubmit')
        : ask(await surface.frame(), 'noteSubmit', surface.selectors));
      return surface.submit(how);
    },
  },
  'new-chat': {
    doing: 'starting a new chat',
    limit: 'action',
    async take({ surface, app, settle }) {
      const frame = await surface.shownFrame();
      const isEmpty = frame && !(await ask(frame, 'shows', surface.selectors.response).catch(() => true));
      const outcome = await surface.startNewChat();
      // With no reply to vanish, nothing shows when the new chat is there, and it would take the next message away.
      if (isEmpty) await settle();
      if (!outcome?.refusal) app.clearLog();
      return outcome;
    },
  },
  'open-chat': {
    doing: 'opening a chat',
    // It tries many entries, and guards each by itself.
    limit: Number.POSITIVE_INFINITY,
    isPossible: ({ surface }) => surface.chatList !== undefined,
    take: openChat,
  },
  stop: {
    doing: 'taking the click on Stop',
    isPossible: ({ surface: { pressStop, selectors } }) =>
      pressStop !== undefined && selectors.busy !== undefined,
    take: async ({ surface }) => surface.pressStop?.(),
  },
  'delete-chat': {
    doing: 'deleting a chat',
    limit: Number.POSITIVE_INFINITY,
    isPossible: (chat) => has('deleteChat')(chat) && chat.surface.chatList !== undefined,
    take: deleteChat,
  },
  reload: {
    doing: 'reloading',
    limit: 'task',
    isPossible: ({ surface }) => surface.loadAgain !== undefined,
    async take({ surface, whileReloading }) {
      const reload = async (): Promise<void> => surface.loadAgain?.();
      await (surface.reloadsWindow ? whileReloading?.(reload) : reload());
    },
  },
  regenerate: pressing('regenerate', 'turn'),
  retry: { doing: 'taking the click on Retry', take: retry },
  edit: { doing: 'taking an edit', limit: 'action', isPossible: has('edit'), take: edit },
  approve: pressing('approve', 'call'),
  deny: pressing('deny', 'call'),
  copy: { doing: 'copying', isPossible: has('copy'), take: copy },
  'copy-code': { doing: 'copying', isPossible: has('copyCode'), take: copy },
  'try-menu': { doing: 'opening a menu', take: tryMenu },
  resize: {
    doing: 'taking another size',
    isPossible: ({ surface, app }) => !surface.isPanel && app.page.viewportSize() !== null,
    async take({ app: { page } }, { widthPx }) {
      const own = ownSizes.get(page) ?? page.viewportSize();
      if (!own) return;
      ownSizes.set(page, own);
      await page.setViewportSize({ ...own, width: widthPx ?? own.width });
    },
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
