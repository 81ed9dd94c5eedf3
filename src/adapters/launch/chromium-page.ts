import { mkdir, mkdtemp } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Page } from 'playwright';
import { loadPlaywright } from '../system/load-playwright.ts';
import { OwnedTree } from '../system/owned-tree.ts';
import {
  DISABLED_FEATURES,
  NO_THROTTLING_SWITCHES,
  offlineSwitches,
  scaleSwitches,
} from './chromium-switches.ts';
import { browserEnvironment } from './host-environment.ts';
import { LAUNCH_TIMEOUT_MS, type LaunchScope } from './launch-scope.ts';
import { logPage } from './page-log.ts';
import { drawBehindTheApp } from './software-drawing.ts';
import { DEFAULT_VIEWPORT, routeToMock, type WindowOptions } from './window-options.ts';

export interface ChromiumOptions extends WindowOptions {
  readonly llmUrl: string;
  readonly executable: string;
  readonly headed?: boolean;
  /** Hosts beyond loopback that the page may reach. */
  readonly alsoReachable?: readonly string[];
}

/** Starts a browser with an empty profile, and gives its blank page. */
export async function openChromiumPage(scope: LaunchScope, options: ChromiumOptions): Promise<Page> {
  const folder = await mkdtemp(join(scope.folder, 'c'));
  await mkdir(join(folder, 'artifacts'), { recursive: true });
  scope.signal.throwIfAborted();
  const { chromium } = loadPlaywright();
  const tree = new OwnedTree();
  scope.defer(() => tree.end());
  // A persistent context keeps Playwright from making folders that the reaper does not know of.
  const context = await chromium.launchPersistentContext(join(folder, 'profile'), {
    executablePath: options.executable,
    artifactsDir: join(folder, 'artifacts'),
    tracesDir: join(folder, 'artifacts'),
    headless: !options.headed,
    viewport: options.viewport ?? DEFAULT_VIEWPORT,
    deviceScaleFactor: options.pixelRatio,
    locale: 'en-US',
    args: [
      `--disable-features=${DISABLED_FEATURES.join(',')}`,
      ...NO_THROTTLING_SWITCHES,
      ...scaleSwitches(options.pixelRatio),
      ...offlineSwitches(options.alsoReachable),
    ],
    env: { ...browserEnvironment(folder), ...tree.env },
    handleSIGINT: false,
    handleSIGTERM: false,
    handleSIGHUP: false,
    timeout: LAUNCH_TIMEOUT_MS,
  });
  scope.defer(async () => {
    // The profile is thrown away, so a polite exit would gain nothing, and a hung page would block it.
    await tree.end();
    await Promise.race([context.close().catch(() => {}), sleep(5000, undefined, { ref: false })]);
  });
  const session = await context.browser()?.newBrowserCDPSession();
  const processes = await session?.send('SystemInfo.getProcessInfo');
  const pidOf = (type: string): number | undefined =>
    processes?.processInfo.find((each) => each.type === type)?.id;
  tree.setRoot(pidOf('browser'));
  context.on('close', () => tree.noteRootEnded());
  await session?.detach();
  scope.signal.throwIfAborted();
  // This also ends whatever Playwright is waiting for. The deferred step reports a failure.
  const onAbort = (): void => void tree.end().catch(() => {});
  scope.signal.addEventListener('abort', onAbort);
  scope.defer(async () => scope.signal.removeEventListener('abort', onAbort));

  const page = context.pages()[0] ?? (await context.newPage());
  const gpuPid = pidOf('GPU');
  if (gpuPid !== undefined && !options.headed) drawBehindTheApp(gpuPid);
  logPage(page, scope.log);
  await routeToMock(page.context().browser(), options.routes, options.llmUrl);
  return page;
}

interface PlaywrightInternals {
  readonly _connection: {
    toImpl(page: Page): {
      delegate: { _mainFrameSession: { _client: { send(method: string): Promise<unknown> } } };
    };
  };
}

/**
 * Playwright has the page copy every WebSocket frame to the harness, and offers no switch for it.
 * All that passes between VS Code and its extensions is such frames. Afterwards Playwright sees no
 * request of this page. Gives false if its internals have changed, and the events stay on.
 */
export async function stopNetworkEvents(page: Page): Promise<boolean> {
  try {
    const { _connection } = page as unknown as PlaywrightInternals;
    await _connection.toImpl(page).delegate._mainFrameSession._client.send('Network.disable');
    return true;
  } catch {
    return false;
  }
}
