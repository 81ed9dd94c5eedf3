import type { Page } from 'playwright';
import { AppDied } from '../../core/errors.ts';
import { withEvidence } from '../../core/play/failure.ts';
import type { Build } from '../../core/ports/build.ts';
import type { Host, HostDriver, LaunchOptions } from '../../core/ports/host-driver.ts';
import { DEFAULT_TIMEOUT_MS } from '../../core/progress.ts';
import type { LaunchedApp, Launcher } from '../launch/launcher.ts';
import { type WindowOptions, windowFingerprint } from '../launch/window-options.ts';
import { SystemClock } from '../system/system-clock.ts';
import { withinTimerLimit } from '../system/timer-limit.ts';
import { waitForQuiet } from './cdp/quiet.ts';
import { connectTargets, followExtensionHost } from './cdp/targets.ts';
import type { ChatPage } from './chat-actions.ts';
import { HostProgress } from './host-progress.ts';
import { noteChatFound } from './instruments/load.ts';
import { pageInstruments } from './instruments/page-instruments.ts';
import { CdpMemory } from './memory/cdp-memory.ts';
import { PageChat } from './page-chat.ts';
import { recordPlay, withMark } from './play-recording.ts';
import { findProcesses, type HostProcesses } from './processes/host-processes.ts';
import type { Surface } from './surfaces/surface.ts';
import { PageUi } from './ui/page-ui.ts';

const SCREENSHOT_TIMEOUT_MS = 5_000;

/** VS Code goes on starting extensions for seconds, with lulls; a plain page is soon done. */
const QUIET_AFTER_LAUNCH = {
  withExtensionHost: { forMs: 700, withinMs: 60_000 },
  pageAlone: { forMs: 100, withinMs: 3_000 },
};

export interface PageHostParts {
  readonly launcher: Launcher;
  readonly surface: Surface;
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
    const { llmUrl, signal, pixelRatio, isForChecks } = options;
    const settings = { ...(isForChecks && this.#parts.surface.checkSettings), ...options.settings };
    return hostOf(
      await this.#parts.launcher.launch({ llmUrl, settings, signal, pixelRatio }),
      this.#parts,
      options,
    );
  }
}

/** Closes the app if its chat cannot be opened. */
async function hostOf(app: LaunchedApp, parts: PageHostParts, options: LaunchOptions): Promise<PageHost> {
  const { signal, cpuThrottle = 1 } = options;
  const timeoutMs = (parts.idleTimeoutMs ?? DEFAULT_TIMEOUT_MS) * cpuThrottle;
  const progress = new HostProgress(app.page, new SystemClock(), timeoutMs, signal);
  void app.server?.ended.then((how) => progress.cut(`The server ${how}.`));
  try {
    return await attach(app, parts, progress, options);
  } catch (error) {
    const failure = signal?.aborted
      ? signal.reason
      : await withEvidence(error, evidenceOf(app), options.failureScreenshotPath);
    progress.cut('The host was closed.');
    await app.close();
    throw failure;
  }
}

async function attach(
  app: LaunchedApp,
  parts: PageHostParts,
  progress: HostProgress,
  { llmUrl, ownMessages, isForChecks, cpuThrottle = 1 }: LaunchOptions,
): Promise<PageHost> {
  const { page, bridge, reopen } = app;
  const closed = parts.surface;
  page.setDefaultTimeout(withinTimerLimit(progress.timeoutMs));
  const checkExtensions = async (): Promise<void> => bridge?.ready().then(() => bridge.checkExtensions());
  await progress.guard('loading extensions', checkExtensions, 'task');
  const open = () => closed.open({ app, progress, llmUrl, ownMessages, isForChecks });
  const surface = await progress.guard(
    'opening the chat',
    open,
    (closed.taskCount ?? 1) * progress.ms('task'),
  );
  const timeLoad = await progress.guard('opening the chat', () => noteChatFound(page));
  const connect = async () => connectTargets(app, await surface.frame(), progress);
  const targets = await progress.guard('connecting to DevTools', connect, 'task');
  const processes = await progress.guard('listing its processes', () => findProcesses(app, targets));
  const quiet = QUIET_AFTER_LAUNCH[targets.extensionHost ? 'withExtensionHost' : 'pageAlone'];
  const rest = () => waitForQuiet(targets, progress, quiet);
  const everQuiet = await progress.guard('coming to rest', rest, quiet.withinMs + progress.timeoutMs);
  // By now, those that start with VS Code have been activated.
  await progress.guard('loading extensions', checkExtensions);
  const load = await progress.guard('coming to rest', timeLoad);
  const isThrottled = cpuThrottle !== 1;
  const throttle = () => targets.chat.send('Emulation.setCPUThrottlingRate', { rate: cpuThrottle });
  if (isThrottled) await progress.guard('slowing its processor', throttle);
  const chat: ChatPage = {
    app,
    surface,
    progress,
    async whileReloading(reload) {
      await followExtensionHost(app, targets, progress, reload);
      await processes.system.noteExtensionHost(targets);
      await rest();
    },
    async settle() {
      // Throttling spins a thread, so a throttled browser is never quiet.
      if (everQuiet && !isThrottled)
        await progress.guard('coming to rest', () => waitForQuiet(targets, progress), 'action');
    },
  };
  const { workspace } = app;
  app.clearLog();
  return {
    page,
    processes,
    chat: new PageChat(chat),
    instruments: pageInstruments(chat, { targets, processes, load, isThrottled }),
    memory: new CdpMemory(targets, processes, progress, page),
    ui: new PageUi(app, surface, progress, () => targets.extensionHost?.close()),
    workspace: workspace && {
      path: workspace.path,
      restore: () => progress.guard('having its files put back', () => workspace.restore()),
    },
    timeoutMs: progress.timeoutMs,
    pixelRatio: await progress.guard('opening the chat', () => page.evaluate(() => devicePixelRatio)),
    browserVersion: page.context().browser()?.version(),
    settle: chat.settle,
    checkAlive: () => progress.guard('showing the chat', () => checkAlive(chat)),
    ...evidenceOf(app),
    saveScreenshot: (path, marked) => withMark(chat, marked, () => evidenceOf(app).saveScreenshot(path)),
    startRecording: () => recordPlay(chat),
    reopen:
      reopen &&
      (async (options) => {
        progress.cut('The host was closed.');
        await processes.scripts.close();
        app.clearLog();
        return hostOf({ ...app, ...(await reopen(options.pixelRatio)) }, parts, options);
      }),
    async close() {
      progress.cut('The host was closed.');
      targets.extensionHost?.close();
      await app.close();
      await processes.scripts.close();
      // A browser that is not the launch's own lives on.
      for (const session of new Set([targets.page, targets.chat, targets.browser]))
        session?.detach().catch(() => {});
    },
  };
}

/** A server that restarts, or a page that loads anew, has some time to come back. */
async function checkAlive({ app, surface, progress }: ChatPage): Promise<void> {
  if (!(await progress.until('update', async () => (await app.server?.listens?.()) ?? true)))
    throw new AppDied('The server has stopped listening.');
  // An error in drawing has a framework take the whole app off the page.
  const { input, response } = surface.selectors;
  const showsChat = async (): Promise<boolean> =>
    (await (await surface.shownFrame())?.locator(`css=${input}, ${response}`).count()) !== 0;
  if (!(await progress.until('update', () => showsChat().catch(() => false))))
    throw new AppDied('The chat is gone from the page.');
}

function evidenceOf({ page, recentLog }: LaunchedApp): Required<Pick<Host, 'saveScreenshot' | 'recentLog'>> {
  return {
    recentLog,
    saveScreenshot: (path) =>
      page.screenshot({ path, timeout: SCREENSHOT_TIMEOUT_MS }).then(
        () => true,
        () => false,
      ),
  };
}
