import type { Page } from 'playwright';
import { ChatrigError, messageOf } from '../../../core/errors.ts';
import type {
  OtherClick,
  TextTarget,
  Ui,
  UiAction,
  UiRecording,
  UiSnapshot,
  UncaughtError,
  Workbench,
} from '../../../core/ports/ui.ts';
import type { CrashWatcher } from '../crash-watcher.ts';
import type { OpenSurface } from '../surfaces/surface.ts';
import type { AppWindow } from './app-window.ts';
import { PageReader } from './page-reader.ts';
import { ATTEMPT_MS, focus, obstacleIn, pointAt, selectOption } from './reach-element.ts';
import { recordPage, untraced } from './recording.ts';

const TYPED_AT_ONCE = 20;

/** A page and its frames, worked with the mouse and the keyboard. */
export class PageUi implements Ui {
  readonly workbench: Workbench | undefined;
  readonly #page: Page;
  readonly #surface: OpenSurface;
  readonly #watcher: CrashWatcher;
  readonly #window: AppWindow;
  readonly #reader: PageReader;

  constructor(page: Page, surface: OpenSurface, watcher: CrashWatcher, window: AppWindow) {
    this.workbench = window.workbench;
    this.#window = window;
    this.#reader = new PageReader(page, surface);
    this.#page = page;
    this.#surface = surface;
    this.#watcher = watcher;
  }

  snapshot(selectors: readonly string[] = []): Promise<UiSnapshot> {
    return this.#watcher.guard('showing its elements', async () => {
      for (;;) {
        try {
          return await untraced(this.#page, () => this.#reader.read(selectors));
        } catch (error) {
          // A step may well have led to another page, or closed a webview.
          if (!/context was destroyed|frame was detached/i.test(messageOf(error))) throw error;
        }
      }
    });
  }

  act(action: UiAction, ref: string, text?: TextTarget): Promise<string | undefined> {
    if (action === 'click') return this.click(action, ref, text);
    const element = this.#reader.locate(ref);
    return this.#watcher.guard(`taking a ${action}`, () =>
      action === 'focus' ? focus(element) : pointAt(element, text),
    );
  }

  click(how: OtherClick | 'click', ref: string, text?: TextTarget): Promise<string | undefined> {
    return this.#watcher.guard(`taking a ${how}`, async () => {
      const obstacle = await pointAt(this.#reader.locate(ref), text);
      if (obstacle) return obstacle;
      const button = how === 'right-click' ? 'right' : 'left';
      // Not Playwright's click, which can time out after it has clicked.
      for (const clickCount of how === 'double-click' ? [1, 2] : [1]) {
        await this.#page.mouse.down({ button, clickCount });
        await this.#page.mouse.up({ button, clickCount });
      }
      return undefined;
    });
  }

  selectOption(ref: string, name: string): Promise<string | undefined> {
    const element = this.#reader.locate(ref);
    const select = async (): Promise<string | undefined> =>
      (await pointAt(element, undefined)) ?? selectOption(element, name);
    return this.#watcher.guard('selecting an option', select);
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

  enterMessage(message: string): Promise<string | undefined> {
    return this.#onSurface('taking a message', () => this.#surface.enterMessage(message));
  }

  submit(): Promise<string | undefined> {
    return this.#onSurface('sending a message', () => this.#surface.submit());
  }

  reload(): Promise<void> {
    return this.#window.reload();
  }

  uncaughtErrors(): Promise<readonly UncaughtError[]> {
    return this.#window.uncaughtErrors();
  }

  record(): Promise<UiRecording> {
    return this.#watcher.guard('starting a recording', () => recordPage(this.#page));
  }

  #onSurface(doing: string, work: () => Promise<void>): Promise<string | undefined> {
    const attempt = (): Promise<string | undefined> =>
      work().then(
        () => undefined,
        (error: unknown) => (error instanceof ChatrigError ? error.message : obstacleIn(error)),
      );
    return this.#watcher.guard(doing, attempt, 2 * this.#watcher.idleTimeoutMs);
  }
}
