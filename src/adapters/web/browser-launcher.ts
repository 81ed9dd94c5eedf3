import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { ChatrigError, messageOf } from '../../core/errors.ts';
import type { Build } from '../../core/ports/build.ts';
import { ensureChromium } from '../install/chromium.ts';
import { type ChromiumOptions, openChromiumPage } from '../launch/chromium-page.ts';
import { checkHeaded } from '../launch/display.ts';
import { LAUNCH_TIMEOUT_MS, LaunchScope } from '../launch/launch-scope.ts';
import type { AppServer, LaunchedApp, Launcher, LauncherOptions, LaunchRequest } from '../launch/launcher.ts';
import { refuseExtensions } from '../launch/launcher.ts';
import { PageRequests } from '../launch/page-requests.ts';
import { fillSettings, fillText, settingsAsText } from '../launch/placeholders.ts';
import { startAppServer } from '../server/app-server.ts';
import { whileStarting } from '../server/while-starting.ts';
import { hashFiles } from '../system/folder-hash.ts';
import { addressOf } from '../system/loopback.ts';
import { noteSecrets } from '../system/secrets.ts';
import { serveFolder } from './static-site.ts';

export interface WebAppOptions {
  /** Added to the page's URL. An undefined value is left out. */
  readonly query?: Readonly<Record<string, string | undefined>>;
  /** A file of cookies and local storage, as Playwright's `storageState` writes it. */
  readonly storageState?: string;
}

export type BrowserLauncherOptions = LauncherOptions &
  WebAppOptions & { readonly label?: string } & ({ readonly folder: string } | { readonly url: string });

/** A folder with an index.html, or a web app at a URL, in Chromium. */
export class BrowserLauncher implements Launcher {
  readonly #options: BrowserLauncherOptions;
  readonly #label: string;

  constructor(options: BrowserLauncherOptions) {
    this.#options = options;
    this.#label = options.label ?? ('folder' in options ? options.folder : options.url);
  }

  async identify(signal?: AbortSignal): Promise<Build> {
    const options = this.#options;
    await this.#prepare(signal);
    const code = 'folder' in options ? await hashFiles([options.folder]) : options.url;
    const query = new URLSearchParams(this.#query()).toString();
    return {
      label: this.#label,
      product: 'folder' in options ? 'Web page' : 'Web app',
      mode: 'production',
      fingerprint: [code, query, options.server?.command].filter(Boolean).join(' '),
      released: false,
    };
  }

  async launch({ llmUrl, settings, signal, pixelRatio }: LaunchRequest): Promise<LaunchedApp> {
    const options = this.#options;
    const executable = await this.#prepare(signal);
    return LaunchScope.launch(this.#label, signal, async (scope) => {
      const values = await startAppServer(
        scope,
        options.server,
        llmUrl,
        'url' in options ? options.url : undefined,
      );
      let url: URL;
      if ('folder' in options) {
        const site = await serveFolder(options.folder);
        scope.defer(() => site.close());
        url = new URL(site.url);
        url.searchParams.set('llm', llmUrl);
      } else {
        url = new URL(fillText(options.url, values));
      }
      const query = fillSettings({ ...Object.fromEntries(this.#query()), ...settings }, values);
      for (const [key, value] of settingsAsText(query)) url.searchParams.set(key, value);

      const closeBrowser = scope.mark();
      const open = (ratio = options.pixelRatio) =>
        this.#open(scope, url, { executable, llmUrl, pixelRatio: ratio });
      const reopen = (ratio: number | undefined) => closeBrowser().then(() => open(ratio));
      return { ...(await open(pixelRatio)), startUrl: url.href, reopen: options.server && reopen };
    });
  }

  async #open(
    scope: LaunchScope,
    url: URL,
    browser: ChromiumOptions,
  ): Promise<Pick<LaunchedApp, 'page' | 'requests'>> {
    const options = this.#options;
    // These go on the browser's command line, which every user can read.
    const alsoReachable = 'url' in options ? [addressOf(url).host] : [];
    const page = await openChromiumPage(scope, { ...options, ...browser, alsoReachable });
    const requests = new PageRequests(page);
    if (options.storageState) await page.context().setStorageState(options.storageState);
    const { server } = options;
    const hint = server
      ? 'If the app is at another address, give that as server.url in the config, or as --url to init.'
      : 'Check that the app is running at that address, or have "server" in the config start it.';
    const loading = page.goto(url.href, { timeout: server ? 0 : LAUNCH_TIMEOUT_MS });
    let hasEnded = false;
    loading.finally(() => (hasEnded = true)).catch(() => {});
    // A development server compiles a page when it is first asked for.
    if (server) await whileStarting(scope, server, { what: `${url.pathname} to load`, hint }, () => hasEnded);
    const response = await loading.catch((cause: unknown) => {
      throw new ChatrigError('host', messageOf(cause).replace('page.goto: ', ''), { hint, cause });
    });
    if (response && response.status() >= 400)
      throw new ChatrigError('host', `${url.href} answered with status ${response.status()}.`, { hint });
    return { page, requests };
  }

  #query(): [string, string][] {
    return Object.entries(this.#options.query ?? {}).filter(
      (entry): entry is [string, string] => entry[1] !== undefined,
    );
  }

  /** Checks the options, and gives the browser to use. */
  async #prepare(signal?: AbortSignal): Promise<string> {
    const options = this.#options;
    signal?.throwIfAborted();
    if ('url' in options) checkUrl(options.url, options.server);
    else if (!existsSync(join(options.folder, 'index.html'))) {
      throw new ChatrigError('usage', `There is no index.html in ${options.folder}.`, {
        hint: 'Build the app, then give the folder that the build wrote.',
      });
    }
    refuseExtensions(this.#label, options.extensions);
    checkHeaded(options.headed);
    if (options.storageState) await checkStorageState(options.storageState);
    return ensureChromium({ signal, onStatus: options.onStatus });
  }
}

function checkUrl(url: string, server: AppServer | undefined): void {
  if (url.includes('{port}') && !server) {
    throw new ChatrigError('usage', `${url} has {port} in it, but no server is to be started on that port.`, {
      hint: 'Add "server" to the config, or write the port of the running app.',
    });
  }
  if (!/^https?:\/\//i.test(url) || !URL.canParse(fillText(url, { llmUrl: 'http://127.0.0.1:1', port: 1 }))) {
    throw new ChatrigError('usage', `${url} is not a valid http or https URL.`);
  }
}

const storageStateShape = z.object({ cookies: z.array(z.unknown()), origins: z.array(z.unknown()) });

async function checkStorageState(path: string): Promise<void> {
  try {
    const state: unknown = JSON.parse(await readFile(path, 'utf8'));
    const { data } = storageStateShape.safeParse(state);
    if (!data) throw new Error('it needs the lists "cookies" and "origins".');
    for (const cookie of data.cookies) noteSecrets(Object(cookie).value, 'cookie');
    for (const item of data.origins.flatMap((origin) => Object(origin).localStorage ?? []))
      noteSecrets(item.value, item.name);
  } catch (cause) {
    throw new ChatrigError('input', `Cannot use the browser state in ${path}: ${messageOf(cause)}`, {
      hint: 'Write it with `npx playwright open --save-storage=FILE URL`.',
      cause,
    });
  }
}
