import type { Page } from 'playwright';
import type {
  TextTarget,
  Ui,
  UiAction,
  UiRecording,
  UiTree,
  UncaughtError,
  Workbench,
} from '../../../core/ports/ui.ts';
import type { LaunchedApp } from '../../launch/launcher.ts';
import type { HostProgress } from '../host-progress.ts';
import { ask, despiteLoads, untraced } from '../reader-client.ts';
import type { OpenSurface } from '../surfaces/surface.ts';
import { focus, pointAt, selectOption } from './reach-element.ts';
import { recordPage } from './recording.ts';
import { TreeReader } from './tree-reader.ts';

/** The first frame of a stack, where it is in one of VS Code's own scripts. */
const THROWN_BY_WORKBENCH = /^(?:(?!\n +at )[\s\S])*\n +at [^\n]*\/out\/vs\/[^\n?]*\.js\b/;
const RELOAD_TIMEOUT_MS = 180_000;

/** A page and its frames, worked with the mouse and the keyboard. */
export class PageUi implements Ui {
  readonly workbench: Workbench | undefined;
  readonly #app: LaunchedApp;
  readonly #page: Page;
  readonly #surface: OpenSurface;
  readonly #progress: HostProgress;
  readonly #beforeReload: () => void;
  readonly #reader: TreeReader;
  /** Absent until they are first asked for. */
  #errors: UncaughtError[] | undefined;
  #isReloading = false;

  /** `beforeReload` lets go of the extension host, whose end would count as a crash. */
  constructor(app: LaunchedApp, surface: OpenSurface, progress: HostProgress, beforeReload: () => void) {
    this.workbench = app.bridge && guarded(app.bridge.workbench, progress);
    this.#app = app;
    this.#page = app.page;
    this.#surface = surface;
    this.#progress = progress;
    this.#beforeReload = beforeReload;
    this.#reader = new TreeReader(app.page, surface);
  }

  read(selectors: readonly string[]): Promise<UiTree> {
    const read = (): Promise<UiTree> => untraced(this.#page, () => this.#reader.read(selectors));
    return this.#progress.guard('showing its elements', () => despiteLoads(read));
  }

  act(action: UiAction, ref: string, text?: TextTarget): Promise<string | undefined> {
    const element = this.#reader.locate(ref);
    return this.#progress.guard(`taking a ${action}`, async () => {
      if (action === 'focus') return focus(element);
      const refusal = await pointAt(element, text);
      if (refusal || action === 'hover') return refusal;
      await this.#forgetSubmit();
      const button = action === 'right-click' ? 'right' : 'left';
      // Not Playwright's click, which can time out after it has clicked.
      for (const clickCount of action === 'double-click' ? [1, 2] : [1]) {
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
    return this.#progress.guard('selecting an option', select);
  }

  press(key: string): Promise<void> {
    return this.#progress.guard('taking a key', () =>
      this.#forgetSubmit().then(() => this.#page.keyboard.press(key)),
    );
  }

  record(): Promise<UiRecording> {
    return this.#progress.guard('starting a recording', () => recordPage(this.#page));
  }

  async uncaughtErrors(): Promise<UncaughtError[]> {
    if (!this.#errors) {
      const errors: UncaughtError[] = [];
      this.#errors = errors;
      const earlier = await this.#progress.guard('listing its errors', () => this.#page.pageErrors());
      const atLaunch = new Set(earlier.map(firstLineOf));
      this.#page.on('pageerror', (error) => {
        const [message, isFromWorkbench] = [firstLineOf(error), THROWN_BY_WORKBENCH.test(error.stack ?? '')];
        if (this.#isReloading && isFromWorkbench) return;
        errors.push({ message, isFromWorkbench, isAsAtLaunch: atLaunch.has(message) });
      });
    }
    const list = async (): Promise<string[]> => (await this.#app.bridge?.uncaughtErrors()) ?? [];
    const inExtensions = await this.#progress.guard('listing its errors', list);
    return [...this.#errors, ...inExtensions.map((message) => ({ message }))];
  }

  async reload(): Promise<void> {
    this.#errors?.splice(0, Number.POSITIVE_INFINITY, ...(await this.uncaughtErrors()));
    this.#beforeReload();
    const { page, bridge } = this.#app;
    const reload = (): Promise<unknown> => bridge?.reloadWindow(page, this.#progress) ?? page.reload();
    this.#isReloading = true;
    await this.#progress.guard('reloading', reload, RELOAD_TIMEOUT_MS);
    this.#isReloading = false;
    // The new extension host starts to watch.
    if (this.#errors) await this.uncaughtErrors();
  }

  #forgetSubmit(): Promise<void> {
    return untraced(this.#page, async () => {
      const frame = await this.#surface.shownFrame();
      // A page that is being replaced has forgotten already.
      if (frame) await ask(frame, 'forgetSubmit').catch(() => {});
    });
  }
}

function firstLineOf({ name, message }: Error): string {
  return [name, message.split('\n')[0]].filter(Boolean).join(': ');
}

function guarded(workbench: Workbench, progress: HostProgress): Workbench {
  return {
    findFiles: (path) => progress.guard('finding a file', () => workbench.findFiles(path)),
    readFile: (path) => progress.guard('reading a file', () => workbench.readFile(path)),
    openFile: (path) => progress.guard('opening a file', () => workbench.openFile(path)),
    selectLines: (...lines) => progress.guard('selecting lines', () => workbench.selectLines(...lines)),
    openEditorMenu: () => progress.guard('opening a menu', () => workbench.openEditorMenu()),
  };
}
