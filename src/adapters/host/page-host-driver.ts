import type { Page } from 'playwright';
import { AppDied, ChatrigError } from '../../core/errors.ts';
import type { Build } from '../../core/ports/build.ts';
import type { Clock } from '../../core/ports/clock.ts';
import {
  DEFAULT_IDLE_TIMEOUT_MS,
  type Host,
  type HostDriver,
  type LaunchOptions,
} from '../../core/ports/host-driver.ts';
import { withinTimerLimit } from '../system/timer-limit.ts';
import { CdpMeter } from './cdp/cdp-meter.ts';
import { waitForQuiet } from './cdp/quiet.ts';
import { connectTargets, type Targets } from './cdp/targets.ts';
import { CrashWatcher } from './crash-watcher.ts';
import { noteChatFound } from './instruments/load.ts';
import { pageInstruments } from './instruments/page-instruments.ts';
import type { LaunchedApp, Launcher } from './launchers/launcher.ts';
import { type WindowOptions, windowFingerprint } from './launchers/window-options.ts';
import { CdpMemory } from './memory/cdp-memory.ts';
import { PageChat } from './page-chat.ts';
import { pageUser } from './page-user.ts';
import { ProbeLink } from './probe-link.ts';
import { findProcesses, type HostProcesses } from './processes/host-processes.ts';
import { replyView } from './reply-view.ts';
import type { OpenSurface, Surface } from './surfaces/surface.ts';
import { until } from './surfaces/until.ts';
import { AppWindow } from './ui/app-window.ts';
import { PageUi } from './ui/page-ui.ts';

const SCREENSHOT_TIMEOUT_MS = 5_000;

/** VS Code goes on starting extensions for seconds, with lulls; a plain page is soon done. */
const QUIET_AFTER_LAUNCH = {
  withExtensionHost: { forMs: 700, withinMs: 60_000 },
  pageAlone: { forMs: 100, withinMs: 3_000 },
};
const QUIET_BEFORE_MESSAGE = { forMs: 100, withinMs: 2_000 };

export interface PageHostParts {
  readonly launcher: Launcher;
  readonly surface: Surface;
  readonly clock: Clock;
  readonly window?: WindowOptions;
  /** How long the UI may show no progress before it counts as hung. */
  readonly idleTimeoutMs?: number;
}

/** A host with the page that shows it, for tests that go past the ports. */
export interface PageHost extends Host {
  readonly page: Page;
  readonly processes: HostProcesses;
}

/** A real host: a launcher starts the program, and a surface finds the chat in it. */
export class PageHostDriver implements HostDriver {
  readonly #parts: PageHostParts;

  constructor(parts: PageHostParts) {
    this.#parts = parts;
  }

  async identify(signal?: AbortSignal): Promise<Build> {
    const { launcher, window = {} } = this.#parts;
    const build = await launcher.identify(signal);
    return { ...build, fingerprint: `${build.fingerprint} ${windowFingerprint(window)}`.trim() };
  }

  async launch(options: LaunchOptions): Promise<PageHost> {
    const { llmUrl, settings = {}, signal, cpuThrottle = 1 } = options;
    const app = await this.#parts.launcher.launch({
      llmUrl,
      settings,
      signal,
      pixelRatio: options.pixelRatio,
    });
    const watcher = new CrashWatcher(
      app.page,
      withinTimerLimit((this.#parts.idleTimeoutMs ?? DEFAULT_IDLE_TIMEOUT_MS) * cpuThrottle),
      signal,
    );
    void app.server?.ended.then((how) => watcher.cut(`The server ${how}.`));
    try {
      return await this.#attach(app, watcher, options);
    } catch (error) {
      const failure = signal?.aborted
        ? signal.reason
        : await withEvidence(error, app, options.failureScreenshotPath);
      watcher.cut('The host was closed.');
      await app.close();
      throw failure;
    }
  }

  async #attach(
    app: LaunchedApp,
    watcher: CrashWatcher,
    { llmUrl, ownMessages, cpuThrottle = 1 }: LaunchOptions,
  ): Promise<PageHost> {
    const { page, bridge } = app;
    const { idleTimeoutMs } = watcher;
    page.setDefaultTimeout(idleTimeoutMs);
    const checkExtensions = async (): Promise<void> => {
      await bridge?.ready();
      await bridge?.checkExtensions();
    };
    await watcher.guard('loading extensions', checkExtensions, 4 * idleTimeoutMs);
    const open = (): ReturnType<Surface['open']> =>
      this.#parts.surface.open({ ...app, llmUrl, idleTimeoutMs, ownMessages });
    const surface = await watcher.guard('opening the chat', open, 4 * idleTimeoutMs);
    const timeLoad = await watcher.guard('opening the chat', () => noteChatFound(page));
    const targets = await watcher.guard(
      'connecting to DevTools',
      async () => connectTargets(app, await surface.frame(), watcher),
      4 * idleTimeoutMs,
    );
    const processes = await watcher.guard('listing its processes', () => findProcesses(app, targets));
    let link: ProbeLink | undefined;
    const probe = async (): Promise<ProbeLink> => {
      link = await ProbeLink.to(await surface.frame(), this.#parts.clock, link);
      return link;
    };
    const quiet = QUIET_AFTER_LAUNCH[targets.extensionHost ? 'withExtensionHost' : 'pageAlone'];
    const everQuiet = await settle(targets, watcher, quiet);
    // By now, those that start with VS Code have been activated.
    await watcher.guard('loading extensions', checkExtensions);
    const load = await watcher.guard('coming to rest', timeLoad);
    if (cpuThrottle !== 1) {
      await watcher.guard('slowing its processor', () =>
        targets.chat.send('Emulation.setCPUThrottlingRate', { rate: cpuThrottle }),
      );
    }
    const chat = new PageChat({
      app,
      surface,
      watcher,
      clock: this.#parts.clock,
      probe,
      async settle() {
        // Throttling spins a thread, so a throttled browser is never quiet.
        if (everQuiet && cpuThrottle === 1) await settle(targets, watcher, QUIET_BEFORE_MESSAGE);
      },
    });
    return {
      page,
      processes,
      workspace: app.workspace?.path,
      browserVersion: page.context().browser()?.version(),
      chat,
      user: pageUser({
        page,
        session: targets.page,
        pixelRatio: await watcher.guard('opening the chat', () => page.evaluate(() => devicePixelRatio)),
        surface,
        watcher,
        probe,
        onEnter: () => chat.noteUsed(),
      }),
      meter: new CdpMeter(targets, watcher, probe, () => processes.scripts.list()),
      instruments: pageInstruments({
        ...{ page, targets, processes, watcher, load },
        clock: this.#parts.clock,
        view: replyView(page, surface, probe),
        isThrottled: cpuThrottle !== 1,
      }),
      memory: new CdpMemory(targets, processes, watcher, page),
      screen: { saveScreenshot: (path) => saveScreenshot(page, path), recentLog: () => app.recentLog() },
      ui: new PageUi(
        page,
        surface,
        watcher,
        new AppWindow(app, watcher, () => targets.extensionHost?.close()),
      ),
      checkAlive: () => watcher.guard('showing the chat', () => checkAlive(app, surface, idleTimeoutMs / 6)),
      async close() {
        watcher.cut('The host was closed.');
        targets.extensionHost?.close();
        await app.close();
        await processes.scripts.close();
        // A browser that is not the launch's own lives on.
        for (const session of new Set([targets.page, targets.chat, targets.browser]))
          session?.detach().catch(() => {});
      },
    };
  }
}

/** A server that restarts, or a page that loads anew, has `withinMs` to come back. */
async function checkAlive({ server }: LaunchedApp, surface: OpenSurface, withinMs: number): Promise<void> {
  if (!(await until(withinMs, async () => (await server?.listens?.()) ?? true)))
    throw new AppDied('The server has stopped listening.');
  // An error in drawing has a framework take the whole app off the page.
  const showsChat = async (): Promise<boolean> =>
    (await (
      await surface.shownFrame()
    )
      ?.locator(`css=${surface.inputSelector}`)
      .or((await surface.frame()).locator(`css=${surface.responseSelector}`))
      .count()) !== 0;
  if (!(await until(withinMs, () => showsChat().catch(() => false))))
    throw new AppDied('The chat is gone from the page.');
}

function settle(
  targets: Targets,
  watcher: CrashWatcher,
  quiet: { forMs: number; withinMs: number },
): Promise<boolean> {
  const wait = (): Promise<boolean> => waitForQuiet(targets, quiet.forMs, quiet.withinMs);
  return watcher.guard('coming to rest', wait, quiet.withinMs + watcher.idleTimeoutMs);
}

function saveScreenshot(page: Page, path: string): Promise<boolean> {
  return page.screenshot({ path, timeout: SCREENSHOT_TIMEOUT_MS }).then(
    () => true,
    () => false,
  );
}

/** The error with the app's recent log, and with a screenshot if there is a path for one. */
export async function withEvidence(
  error: unknown,
  app: LaunchedApp,
  path: string | undefined,
): Promise<unknown> {
  if (!(error instanceof ChatrigError)) return error;
  const saved = path !== undefined && (await saveScreenshot(app.page, path));
  const hint = [error.hint, saved && `Screenshot: ${path}`].filter(Boolean).join('\n') || undefined;
  return new ChatrigError(error.code, error.message, { hint, log: app.recentLog(), cause: error });
}
