import { setTimeout as sleep } from 'node:timers/promises';
import type { Frame, Page } from 'playwright';
import { ChatrigError, messageOf } from '../../../core/errors.ts';
import type { ChatState, TextTarget, Ui, UiAction, UiRecording, UiSnapshot } from '../../../core/ports/ui.ts';
import type { CrashWatcher } from '../crash-watcher.ts';
import { readEditors } from '../surfaces/monaco-editors.ts';
import type { OpenSurface } from '../surfaces/surface.ts';
import { elementsOf } from './aria-tree.ts';
import { askReader } from './ask-reader.ts';
import { ATTEMPT_MS, focus, obstacleIn, pointAt } from './reach-element.ts';
import { recordPage } from './recording.ts';

/** A frame that has not begun to load never answers. */
const OTHER_FRAME_MS = 1_000;
const TYPED_AT_ONCE = 20;
const NO_CHAT: ChatState = { reply: undefined, busy: false, input: undefined };

/** A page and its frames, worked with the mouse and the keyboard. */
export class PageUi implements Ui {
  readonly #page: Page;
  readonly #surface: OpenSurface;
  readonly #watcher: CrashWatcher;

  constructor(page: Page, surface: OpenSurface, watcher: CrashWatcher) {
    this.#page = page;
    this.#surface = surface;
    this.#watcher = watcher;
  }

  snapshot(): Promise<UiSnapshot> {
    return this.#watcher.guard('showing its elements', async () => {
      for (;;) {
        try {
          return await this.#tryRead();
        } catch (error) {
          // A step may well have led to another page, or closed a webview.
          if (!/context was destroyed|frame was detached/i.test(messageOf(error))) throw error;
        }
      }
    });
  }

  act(action: UiAction, ref: string, text?: TextTarget): Promise<string | undefined> {
    return this.#watcher.guard(`taking a ${action}`, async () => {
      const element = this.#page.getByRef(ref);
      const obstacle = await (action === 'focus' ? focus(element) : pointAt(element, text));
      if (action !== 'click' || obstacle) return obstacle;
      // Not Playwright's click, which can time out after it has clicked.
      await this.#page.mouse.down();
      await this.#page.mouse.up();
      return undefined;
    });
  }

  focusChatInput(): Promise<boolean> {
    return this.#watcher.guard('focusing the chat input', async () => {
      if (!(await this.#surface.shownFrame())) return false;
      return this.#surface.focusInput(ATTEMPT_MS).catch(() => false);
    });
  }

  async type(text: string): Promise<void> {
    const characters = [...text];
    for (let start = 0; start < characters.length; start += TYPED_AT_ONCE) {
      const piece = characters.slice(start, start + TYPED_AT_ONCE).join('');
      await this.#watcher.guard('taking text', () => this.#page.keyboard.type(piece));
    }
  }

  press(key: string): Promise<void> {
    return this.#watcher.guard('taking a key', () => this.#page.keyboard.press(key));
  }

  submit(): Promise<string | undefined> {
    const submit = (): Promise<string | undefined> =>
      this.#surface.submit().then(
        () => undefined,
        (error: unknown) => (error instanceof ChatrigError ? error.message : obstacleIn(error)),
      );
    return this.#watcher.guard('sending a message', submit, 2 * this.#watcher.idleTimeoutMs);
  }

  record(): Promise<UiRecording> {
    return this.#watcher.guard('starting a recording', () => recordPage(this.#page));
  }

  async #tryRead(): Promise<UiSnapshot> {
    const chatFrame = await this.#surface.shownFrame();
    const { inputSelector, responseSelector, busySelector } = this.#surface;
    const frames = this.#page.frames().filter((frame) => frame.url() !== '' || frame === chatFrame);
    const inEachFrame = <T>(ask: (frame: Frame) => Promise<T>): Promise<(T | undefined)[]> =>
      Promise.all(
        frames.map((frame) =>
          frame === chatFrame || frame === this.#page.mainFrame()
            ? ask(frame)
            : Promise.race([
                ask(frame).catch(() => undefined),
                sleep(OTHER_FRAME_MS, undefined, { ref: false }),
              ]),
        ),
      );
    try {
      await inEachFrame((frame) => askReader(frame, 'veil'));
      // The chat first: if it is idle by then, the tree has all of its reply.
      const chat = chatFrame
        ? await askReader(chatFrame, 'readChat', inputSelector, responseSelector, busySelector)
        : NO_CHAT;
      const tree = await this.#page.ariaSnapshotJSON({ mode: 'ai', boxes: true });
      const concealed = (await inEachFrame((frame) => askReader(frame, 'readConcealed'))).flatMap(
        (some) => some ?? [],
      );
      return { ...chat, elements: elementsOf(tree, await this.#page.evaluate(readEditors), concealed) };
    } finally {
      // A frame that has gone took its veil along.
      await inEachFrame((frame) => askReader(frame, 'liftVeil').catch(() => {}));
    }
  }
}
