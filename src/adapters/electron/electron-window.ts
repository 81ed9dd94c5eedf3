import { join } from 'node:path';
import type { Duplex } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import type { ConnectOverCDPTransport, Page } from 'playwright';
import { ChatrigError } from '../../core/errors.ts';
import type { DesktopApp } from '../install/desktop-layout.ts';
import { NO_THROTTLING_SWITCHES, offlineSwitches, scaleSwitches } from '../launch/chromium-switches.ts';
import { LAUNCH_TIMEOUT_MS, type LaunchScope } from '../launch/launch-scope.ts';
import { logPage } from '../launch/page-log.ts';
import { DEFAULT_VIEWPORT, routeToMock, type WindowOptions } from '../launch/window-options.ts';
import { loadPlaywright } from '../system/load-playwright.ts';

export interface ElectronStart {
  readonly app: DesktopApp;
  readonly userDataFolder: string;
  /** For the app, as opposed to Chromium. */
  readonly args: readonly string[];
  readonly pixelRatio: number | undefined;
  readonly env: NodeJS.ProcessEnv;
  /** Tells the window to hand over from splash screens and helpers. */
  readonly windowSelector: string;
}

/** Starts an Electron app and connects to its window over CDP. */
export async function openElectronWindow(scope: LaunchScope, start: ElectronStart): Promise<Page> {
  const { app, windowSelector } = start;
  const hint =
    'Check that it is an Electron app that stays in the foreground and allows --remote-debugging-pipe.';
  const child = scope.start(
    {
      name: 'The app',
      command: app.executable,
      // Electron leaves whatever follows the app's path to the app.
      args: [
        ...chromiumSwitches(start.userDataFolder),
        ...scaleSwitches(start.pixelRatio),
        ...(app.unpackaged && app.code ? [app.code] : []),
        ...start.args,
      ],
      cwd: app.unpackaged ? app.code : scope.folder,
      env: start.env,
      graphical: true,
      withPipes: true,
    },
    hint,
  );
  const browser = await loadPlaywright()
    .chromium.connectOverCDP(transportOver(child.pipes), {
      timeout: LAUNCH_TIMEOUT_MS,
      artifactsDir: join(scope.folder, 'tmp'),
    })
    .catch(async (cause: unknown) => {
      // If the app is ending, that is the better reason.
      await Promise.race([child.exited, sleep(5000, undefined, { ref: false })]);
      throw new ChatrigError('host', 'The app did not answer on its debugging pipe.', { hint, cause });
    });

  const logged = new Set<Page>();
  const page = await scope.waitFor(`a window that has ${windowSelector}`, async () => {
    for (const candidate of browser.contexts().flatMap((context) => context.pages())) {
      if (!logged.has(candidate)) logPage(candidate, scope.log);
      logged.add(candidate);
      if (/^(about:|devtools:|$)/.test(candidate.url())) continue;
      const count = await candidate
        .locator(windowSelector)
        .count()
        .catch((error: Error) => {
          // A window may close or navigate at any moment, but a bad selector stays bad.
          if (/selector/i.test(error.message)) throw error;
          return 0;
        });
      if (count > 0) return candidate;
    }
    return undefined;
  });
  await page.waitForLoadState('load', { timeout: LAUNCH_TIMEOUT_MS });
  return page;
}

/** A port would be open to every user of the machine. Each message ends with a zero byte. */
function transportOver([toApp, fromApp]: readonly Duplex[]): ConnectOverCDPTransport {
  const transport: ConnectOverCDPTransport = {
    send: (message) => void toApp?.write(`${JSON.stringify(message)}\0`),
    close: () => void fromApp?.destroy(),
  };
  let begun = '';
  fromApp?.setEncoding('utf8').on('data', (chunk: string) => {
    const [first, ...rest] = chunk.split('\0');
    const messages = [begun + first, ...rest];
    begun = messages.pop() ?? '';
    // Playwright must have acted on one message before it gets the next.
    for (const message of messages) setImmediate(() => transport.onmessage?.(JSON.parse(message)));
  });
  for (const pipe of [toApp, fromApp]) pipe?.on('error', () => {});
  fromApp?.on('close', () => setImmediate(() => transport.onclose?.()));
  return transport;
}

export async function fitWindow(page: Page, options: WindowOptions, llmUrl: string): Promise<void> {
  const { viewport = DEFAULT_VIEWPORT, pixelRatio: deviceScaleFactor, routes } = options;
  await page.setViewportSize(viewport);
  await routeToMock(page.context().browser(), routes, llmUrl);
  if (deviceScaleFactor === undefined) return;
  const session = await page.context().newCDPSession(page);
  await session.send('Emulation.setDeviceMetricsOverride', { ...viewport, deviceScaleFactor, mobile: false });
}

function chromiumSwitches(userDataFolder: string): string[] {
  return [
    '--remote-debugging-pipe',
    `--user-data-dir=${userDataFolder}`,
    ...NO_THROTTLING_SWITCHES,
    ...offlineSwitches(),
    // Neither may ask the user to unlock a keyring.
    '--password-store=basic',
    '--use-mock-keychain',
    ...(process.platform === 'darwin' ? [] : ['--disable-gpu']),
    // As Playwright does for Chromium: the sandbox cannot start as root, nor from an unpacked archive
    // on systems that restrict user namespaces, and containers have little shared memory.
    ...(process.platform === 'linux'
      ? ['--no-sandbox', '--disable-dev-shm-usage', '--ozone-platform=x11']
      : []),
  ];
}
