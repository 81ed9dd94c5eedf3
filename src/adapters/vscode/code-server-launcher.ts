import { createHash, randomBytes } from 'node:crypto';
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Page } from 'playwright';
import { ChatrigError } from '../../core/errors.ts';
import type { Build } from '../../core/ports/build.ts';
import { ensureChromium } from '../install/chromium.ts';
import { CODE_SERVER_ENTRY, installCodeServer, nodeForCodeServer } from '../install/code-server.ts';
import { openChromiumPage, stopNetworkEvents } from '../launch/chromium-page.ts';
import { checkHeaded } from '../launch/display.ts';
import { LAUNCH_TIMEOUT_MS, LaunchScope } from '../launch/launch-scope.ts';
import type { LaunchedApp, Launcher, LaunchRequest } from '../launch/launcher.ts';
import { startAppServer } from '../server/app-server.ts';
import { UNPUBLISHED_INSPECTOR } from '../server/guarded-env.ts';
import { hashFiles } from '../system/folder-hash.ts';
import { readManifest } from '../system/read-manifest.ts';
import { UnknownSettingsCheck } from './unknown-settings.ts';
import { VsCodeBridge } from './vscode-bridge.ts';
import { checkExtensionOptions, withExtensions } from './vscode-extensions.ts';
import { createVsCodeProfile, type VsCodeOptions, type VsCodeProfile } from './vscode-profile.ts';
import { seedWebStorage } from './web-storage.ts';
import { waitForWorkbench } from './workbench.ts';

export type CodeServerOptions = VsCodeOptions & { readonly label?: string } & (
    | { readonly version: string }
    | { readonly root: string }
  );

interface Install {
  readonly root: string;
  readonly node: string;
  readonly chromium: string;
}

const PRELOAD = fileURLToPath(new URL('code-server-preload.cjs', import.meta.url));
const SLOWED =
  "Warning: this version of Playwright cannot be kept from copying the page's traffic, so CPU times read higher. Compare only with samples from the same version.";

/** VS Code, served by code-server and shown in Chromium. */
export class CodeServerLauncher implements Launcher {
  readonly #options: CodeServerOptions;
  readonly #label: string;
  readonly #unknownSettings: UnknownSettingsCheck;
  #install: Install | undefined;

  constructor(options: CodeServerOptions) {
    this.#options = options;
    this.#label = options.label ?? ('version' in options ? `code-server@${options.version}` : options.root);
    this.#unknownSettings = new UnknownSettingsCheck(this.#label, options.onStatus);
  }

  async identify(signal?: AbortSignal): Promise<Build> {
    const options = this.#options;
    const vscode = join((await this.#prepare(signal)).root, 'lib/vscode');
    const released = 'version' in options;
    const build: Build = {
      label: this.#label,
      product: `VS Code ${readManifest(join(vscode, 'package.json'))?.version ?? 'of unknown version'}`,
      mode: 'release',
      fingerprint: released
        ? `code-server@${options.version}`
        : // Copilot writes into its own node_modules when it first runs.
          await hashFiles([join(vscode, 'out'), join(vscode, 'extensions')], ['node_modules']),
      released,
    };
    return withExtensions(build, options);
  }

  async launch(request: LaunchRequest): Promise<LaunchedApp> {
    const install = await this.#prepare(request.signal);
    return LaunchScope.launch(this.#label, request.signal, async (scope) => {
      const values = await startAppServer(scope, this.#options.server, request.llmUrl);
      const profile = await createVsCodeProfile(scope.folder, request.settings, values, this.#options);
      await this.#unknownSettings.run(
        request.settings,
        join(install.root, 'lib/vscode'),
        profile.extensionsFolder,
      );
      const bridge = this.#options.bridge
        ? await VsCodeBridge.install(scope, profile.extensionsFolder, this.#options.extensions)
        : undefined;
      const { developmentPayload } = this.#options;
      const inspectorFile = join(scope.folder, 'inspector');
      // The two start side by side.
      const server = await startServer(
        scope,
        install,
        profile,
        inspectorFile,
        developmentPayload !== undefined,
      );
      const page = await openChromiumPage(scope, {
        ...this.#options,
        executable: install.chromium,
        llmUrl: request.llmUrl,
        pixelRatio: request.pixelRatio ?? this.#options.pixelRatio,
      });
      const origin = await server.origin();

      await page.addInitScript(skipServiceWorkerUpdates);
      await page.goto(`${origin}/healthz`);
      await logIn(page, server.password);
      await seedWebStorage(page, profile);
      const folder =
        this.#options.folderUri ?? decodeURIComponent(pathToFileURL(profile.workspace.path).pathname);
      const payload = await developmentPayload?.(page, new URL(origin).host);
      const more = payload ? `&payload=${encodeURIComponent(JSON.stringify(payload))}` : '';
      await page.goto(`${origin}/?folder=${encodeURIComponent(folder)}${more}`, {
        waitUntil: 'commit',
        timeout: LAUNCH_TIMEOUT_MS,
      });
      if (!this.#options.networkEvents && !(await stopNetworkEvents(page))) this.#options.onStatus?.(SLOWED);
      await waitForWorkbench(page);
      return {
        page,
        workspace: profile.workspace,
        bridge,
        extensionHostInspectorUrl: () =>
          scope.waitFor("the extension host's inspector", async () => {
            const written = await readFile(inspectorFile, 'utf8').catch(() => '');
            return written.endsWith('\n') && written.trim();
          }),
      };
    });
  }

  async #prepare(signal?: AbortSignal): Promise<Install> {
    signal?.throwIfAborted();
    if (this.#install) return this.#install;
    const options = this.#options;
    checkHeaded(options.headed);
    await checkExtensionOptions(options);
    const how = { signal, onStatus: options.onStatus };
    const root = 'version' in options ? await installCodeServer(options.version, how) : options.root;
    this.#install = { root, node: await nodeForCodeServer(root, how), chromium: await ensureChromium(how) };
    return this.#install;
  }
}

async function startServer(
  scope: LaunchScope,
  { root, node }: Install,
  profile: VsCodeProfile,
  inspectorFile: string,
  isForDevelopment: boolean,
): Promise<{ password: string; origin(): Promise<string> }> {
  // Without a password, every local user would have a shell. It is not passed on the command line,
  // which they could read.
  const password = randomBytes(24).toString('hex');
  const config = join(scope.folder, 'code-server.yaml');
  // Given a plain password, code-server runs Argon2 on every request: seconds of each launch, and
  // noise in any sample that loads a file. A slow hash adds nothing to 192 random bits.
  const hashed = createHash('sha256').update(password).digest('hex');
  await writeFile(
    config,
    JSON.stringify({ 'bind-addr': '127.0.0.1:0', auth: 'password', 'hashed-password': hashed }),
  );
  let origin: string | undefined;
  scope.start({
    name: 'code-server',
    command: node,
    args: [
      ...[UNPUBLISHED_INSPECTOR, '--require', PRELOAD, join(root, CODE_SERVER_ENTRY), '--config', config],
      ...['--user-data-dir', profile.userDataFolder, '--extensions-dir', profile.extensionsFolder],
      ...['--disable-telemetry', '--disable-update-check', '--disable-workspace-trust', '--disable-proxy'],
      // Without it, the payload is ignored.
      ...(isForDevelopment ? ['--vscode-option', 'enable-smoke-test-driver'] : []),
    ],
    cwd: profile.workspace.path,
    env: { ...profile.env, EXTENSIONS_GALLERY: '{}', CHATRIG_INSPECTOR_FILE: inspectorFile },
    onLine(line) {
      origin ??= /HTTP server listening on (http:\/\/127\.0\.0\.1:\d+)/.exec(line)?.[1];
    },
  });
  return { password, origin: () => scope.waitFor('code-server to listen', () => origin) };
}

async function logIn(page: Page, password: string): Promise<void> {
  const accepted = await page.evaluate(async (secret) => {
    const body = new URLSearchParams({ password: secret });
    return (await fetch('/login?to=/healthz', { method: 'POST', body })).redirected;
  }, password);
  if (!accepted) throw new ChatrigError('host', 'code-server refused the password that it was given.');
}

/**
 * Runs in each frame. A webview waits until its service worker is registered and up to date. Here the
 * browser's check for an update may never end, nor may a registration that comes after it, and then the
 * webview stays blank. No worker can change within a launch, so one that is in control needs neither.
 */
function skipServiceWorkerUpdates(): void {
  if (!('ServiceWorkerRegistration' in globalThis)) return;
  const { register } = ServiceWorkerContainer.prototype;
  ServiceWorkerContainer.prototype.register = function (this: ServiceWorkerContainer, url, options) {
    const isInControl = this.controller?.scriptURL === new URL(url, location.href).href;
    return isInControl ? this.ready : register.call(this, url, options);
  };
  ServiceWorkerRegistration.prototype.update = async function (this: ServiceWorkerRegistration) {
    return this;
  };
}
