import type { CDPSession, Page } from 'playwright';
import type { ChatUser, ChatView } from '../../core/ports/chat-user.ts';
import type { CrashWatcher } from './crash-watcher.ts';
import type { ChatSelectorsInPage, PhraseSight } from './in-page/protocol.ts';
import type { ProbeLink } from './probe-link.ts';
import { wheelAt, wheelOverReply } from './reply-view.ts';
import type { OpenSurface } from './surfaces/surface.ts';

export interface PageUserParts {
  readonly page: Page;
  readonly session: CDPSession;
  readonly pixelRatio: number;
  readonly surface: OpenSurface;
  readonly watcher: CrashWatcher;
  readonly probe: () => Promise<ProbeLink>;
  onEnter(): void;
}

const MAX_WHEEL_TURNS = 40;
const MAX_STUCK_TURNS = 4;
/** Smooth scrolling starts a few frames after the wheel. */
const STILL_FRAMES = 10;
/** Longer than text takes to fade in. */
const FADE_MS = 2_000;
/** What browsers give for a key that an input method takes. */
const COMPOSING_KEY_CODE = 229;

/** A user's hands on a real page. No step waits for ever. */
export function pageUser({
  page,
  session,
  pixelRatio,
  surface,
  watcher,
  probe,
  onEnter,
}: PageUserParts): ChatUser {
  const { inputSelector: input, responseSelector: response, busySelector: busy, pressStop } = surface;
  const selectors: ChatSelectorsInPage = { input, response, busy };
  const guarded =
    <Args extends unknown[], Result>(doing: string, step: (...args: Args) => Promise<Result>) =>
    (...args: Args): Promise<Result> =>
      watcher.guard(doing, () => step(...args));

  /** Once it has stopped moving. */
  const sightOf = async (phrase: string): Promise<PhraseSight | undefined> => {
    const link = await probe();
    let sight = await link.call('sightOf', selectors, phrase);
    for (let still = 0; sight?.obstacle && still < STILL_FRAMES; ) {
      const now: PhraseSight | undefined = await link.call('sightOf', selectors, phrase);
      still = JSON.stringify(now) === JSON.stringify(sight) ? still + 1 : 0;
      sight = now;
    }
    return sight;
  };

  const reveal = async (phrase: string): Promise<string | undefined> => {
    const fadedAtMs = performance.now() + FADE_MS;
    let [before, stuckCount] = ['', 0];
    for (let count = 0; ; count += 1) {
      const sight = await sightOf(phrase);
      if (sight && !sight.obstacle) return undefined;
      if (sight && JSON.stringify(sight) === before) stuckCount += 1;
      before = JSON.stringify(sight);
      const isHopeless = count >= MAX_WHEEL_TURNS || stuckCount >= MAX_STUCK_TURNS;
      if (isHopeless && performance.now() > fadedAtMs) return sight?.obstacle ?? 'it is not in the page';
      // Each way is kept until it brings no change.
      const turn = sight?.turns[stuckCount % sight.turns.length];
      if (turn) await wheelAt(page, await surface.frame(), turn);
      // A list that keeps few rows has it further up.
      if (!sight) await wheelOverReply(page, surface, await probe(), (heightPx) => -heightPx / 2);
      // What shows only under the pointer, such as a Copy button, covers nothing.
      if (sight?.obstacle?.includes('covered')) await page.mouse.move(0, 0);
    }
  };

  // A tab in front would have the chat's page draw only once a second.
  const closeTab = (tab: Page): void =>
    void tab
      .close()
      .then(() => page.bringToFront())
      .catch(() => {});

  const read = async (phrases: readonly string[] = []): Promise<ChatView> =>
    (await probe()).call('readChat', selectors, phrases);

  return {
    enter: guarded('taking the message', async (message) => {
      onEnter();
      await surface.enterMessage(message);
    }),
    submit: guarded('submitting the message', async () => {
      await (await probe()).call('noteReplies', selectors);
      await surface.submit();
    }),
    focusInput: guarded('taking the focus', () => surface.focusInput()),
    type: guarded('taking a key press', (text) => page.keyboard.type(text)),
    compose: guarded('taking a composition', async (text) => {
      await session.send('Input.imeSetComposition', {
        text,
        selectionStart: text.length,
        selectionEnd: text.length,
      });
      const key = { key: 'Enter', code: 'Enter' };
      await session.send('Input.dispatchKeyEvent', {
        ...key,
        type: 'rawKeyDown',
        windowsVirtualKeyCode: COMPOSING_KEY_CODE,
      });
      await session.send('Input.insertText', { text });
      await session.send('Input.dispatchKeyEvent', { ...key, type: 'keyUp', windowsVirtualKeyCode: 13 });
    }),
    scroll: guarded('scrolling', async (px) => wheelOverReply(page, surface, await probe(), () => px)),
    reveal: guarded('scrolling', reveal),
    select: guarded('taking a selection', async (phrase) =>
      (await probe()).call('select', selectors, phrase),
    ),
    unfold: guarded('unfolding the reply', async () => {
      // What is unfolded may hold more that is folded.
      for (let depth = 0; depth < 3 && (await (await probe()).call('unfold')); depth += 1)
        await (await probe()).call('readReply');
    }),
    followLinks: guarded('following a link', async (part) => {
      page.context().off('page', closeTab).on('page', closeTab);
      await (await probe()).call('followLinks', part);
    }),
    occupy: guarded('taking work', async (durationMs) =>
      (await surface.frame()).evaluate((ms) => {
        setTimeout(() => {
          for (const untilMs = performance.now() + ms; performance.now() < untilMs; );
        });
      }, durationMs),
    ),
    pixelRatio,
    stop: pressStop && guarded('taking the click on Stop', pressStop),
    mayLeave: guarded('showing its controls', async () => (await surface.mayStartNewChat?.()) ?? true),
    // A click may have loaded another page.
    read: guarded('showing the chat', (phrases) =>
      read(phrases).catch(() => page.waitForLoadState().then(() => read(phrases))),
    ),
  };
}
