import type { Page } from 'playwright';
import { ChatrigError } from '../../../core/errors.ts';
import type { UncaughtError, Workbench } from '../../../core/ports/ui.ts';
import type { CrashWatcher } from '../crash-watcher.ts';
import { LAUNCH_TIMEOUT_MS } from '../launchers/launch-scope.ts';
import type { LaunchedApp } from '../launchers/launcher.ts';
import type { VsCodeBridge } from '../launchers/vscode-bridge.ts';
import { waitForWorkbench } from '../launchers/workbench.ts';
import { until } from '../surfaces/until.ts';

/** The first frame of a stack, where it is in one of VS Code's own scripts. */
const THROWN_BY_WORKBENCH = /^(?:(?!\n +at )[\s\S])*\n +at [^\n]*\/out\/vs\/[^\n?]*\.js\b/;

/** VS Code is at rest once a call through its extension host and its window has long been quick. */
const RESTING = { answerMs: 200, forMs: 1_500, withinMs: 60_000 };

/** What E2E steps need of an app besides its screen. */
export class AppWindow {
  readonly workbench: Workbench | undefined;
  readonly #page: Page;
  readonly #bridge: VsCodeBridge | undefined;
  readonly #watcher: CrashWatcher;
  readonly #beforeReload: () => void;
  /** Absent until they are first asked for. */
  #errors: UncaughtError[] | undefined;
  #isReloadingVsCode = false;

  /** `beforeReload` lets go of the extension host, whose end would count as a crash. */
  constructor(
    { page, bridge }: Pick<LaunchedApp, 'page' | 'bridge'>,
    watcher: CrashWatcher,
    beforeReload: () => void,
  ) {
    this.#page = page;
    this.#bridge = bridge;
    this.#watcher = watcher;
    this.#beforeReload = beforeReload;
    this.workbench = bridge && {
      findFiles: (path) => watcher.guard('finding a file', () => bridge.call('findFiles', path)),
      readFile: (path) => watcher.guard('reading a file', () => bridge.call('readFile', path)),
      openFile: (path) => watcher.guard('opening a file', () => bridge.call('openFile', path)),
      selectLines: (...lines) => watcher.guard('selecting lines', () => bridge.call('selectLines', ...lines)),
      openEditorMenu: () => watcher.guard('opening a menu', () => bridge.call('openEditorMenu')),
    };
  }

  async uncaughtErrors(): Promise<UncaughtError[]> {
    if (!this.#errors) {
      const errors: UncaughtError[] = [];
      this.#errors = errors;
      this.#page.on('pageerror', ({ name, message, stack = '' }) => {
        const isFromWorkbench = THROWN_BY_WORKBENCH.test(stack);
        if (this.#isReloadingVsCode && isFromWorkbench) return;
        errors.push({ message: [name, message.split('\n')[0]].filter(Boolean).join(': '), isFromWorkbench });
      });
    }
    const ask = async (): Promise<string[]> => (await this.#bridge?.call('uncaughtErrors')) ?? [];
    const inExtensions = await this.#watcher.guard('listing its errors', ask);
    return [...this.#errors, ...inExtensions.map((message) => ({ message }))];
  }

  async reload(): Promise<void> {
    this.#errors?.splice(0, Number.POSITIVE_INFINITY, ...(await this.uncaughtErrors()));
    this.#beforeReload();
    const bridge = this.#bridge;
    const reload = (): Promise<unknown> => (bridge ? this.#reloadVsCode(bridge) : this.#page.reload());
    await this.#watcher.guard('reloading', reload, LAUNCH_TIMEOUT_MS + RESTING.withinMs);
    // The new extension host starts to watch.
    if (this.#errors) await this.uncaughtErrors();
  }

  /** With its own command, as that stores its state first. */
  async #reloadVsCode(bridge: VsCodeBridge): Promise<void> {
    const hostPid = (): Promise<unknown> => bridge.call('evaluate', '() => process.pid', undefined);
    const oldPid = await hostPid();
    this.#isReloadingVsCode = true;
    const loading = this.#page.waitForEvent('domcontentloaded', { timeout: LAUNCH_TIMEOUT_MS });
    // It never answers, as its process ends.
    bridge.call('executeCommand', 'workbench.action.reloadWindow', []).catch(() => {});
    await loading;
    await waitForWorkbench(this.#page);
    const isBack = async (): Promise<boolean> => (await hostPid().catch(() => oldPid)) !== oldPid;
    if (!(await until(LAUNCH_TIMEOUT_MS, isBack)))
      throw new ChatrigError('host', "VS Code's extension host did not start again after the reload.");
    // It goes on starting extensions for a while, during which it would miss keys.
    let slowAtMs = performance.now();
    await until(RESTING.withinMs, async () => {
      const startMs = performance.now();
      await bridge.call('executeCommand', 'noop', []);
      if (performance.now() - startMs > RESTING.answerMs) slowAtMs = performance.now();
      return performance.now() - slowAtMs > RESTING.forMs;
    });
    await bridge.checkExtensions();
    this.#isReloadingVsCode = false;
  }
}
