import { createHash } from 'node:crypto';
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { z } from 'zod';
import { ChatrigError } from '../../core/errors.ts';
import type { Build } from '../../core/ports/build.ts';
import { DEV_VARIABLES, type DesktopApp } from '../install/desktop-layout.ts';
import { ensureElectronLibraries } from '../install/electron-libraries.ts';
import { downloadElectronOf, electronOf } from '../install/project-electron.ts';
import { COPILOT_CHAT_ID, downloadVsCode, ensureCopilotChat } from '../install/vscode-desktop.ts';
import { ensureXvfb, needsXvfb } from '../install/xvfb.ts';
import { checkHeaded, openDisplay } from '../launch/display.ts';
import { createHostEnvironment } from '../launch/host-environment.ts';
import { LaunchScope } from '../launch/launch-scope.ts';
import type { LaunchedApp, Launcher, LaunchRequest } from '../launch/launcher.ts';
import { refuseExtensions } from '../launch/launcher.ts';
import { fillSettings, fillVariables, type Placeholders } from '../launch/placeholders.ts';
import { startAppServer } from '../server/app-server.ts';
import { guardedEnv } from '../server/guarded-env.ts';
import { providerAddresses } from '../server/provider-addresses.ts';
import { envFilesAround } from '../system/env-files.ts';
import { hashFiles } from '../system/folder-hash.ts';
import { freePort } from '../system/loopback.ts';
import { readManifest } from '../system/read-manifest.ts';
import { noteSecrets } from '../system/secrets.ts';
import { seedDesktopStorage } from '../vscode/desktop-storage.ts';
import { UnknownSettingsCheck } from '../vscode/unknown-settings.ts';
import { VsCodeBridge } from '../vscode/vscode-bridge.ts';
import { checkExtensionOptions, withExtensions } from '../vscode/vscode-extensions.ts';
import { createVsCodeProfile, type VsCodeOptions } from '../vscode/vscode-profile.ts';
import { WORKBENCH } from '../vscode/workbench.ts';
import { fitWindow, openElectronWindow } from './electron-window.ts';

export interface DesktopOptions {
  /** For an app with several windows: a selector that only the wanted one matches. */
  readonly windowSelector?: string;
}

export type ElectronLauncherOptions = VsCodeOptions &
  DesktopOptions & { readonly label?: string } & (
    | { readonly release: string }
    | { readonly app: DesktopApp }
  );

interface Install {
  readonly app: DesktopApp;
  /** The version or commit, for one of Microsoft's builds. */
  readonly exact?: string;
  readonly copilotChat?: string;
  readonly xvfb?: string;
}

type Launched = Omit<LaunchedApp, 'recentLog' | 'clearLog' | 'close'>;

const VSCODE_FLAGS = [
  '--skip-welcome',
  '--skip-release-notes',
  '--disable-telemetry',
  '--disable-updates',
  '--disable-crash-reporter',
  '--disable-workspace-trust',
];

/** No click reaches the system's own dialogs and menus. The smoke-test mode would see to the dialogs. */
const DRAWN_IN_PAGE = {
  'window.dialogStyle': 'custom',
  'window.menuStyle': 'custom',
  'files.simpleDialog.enable': true,
};

/** Desktop VS Code, a fork of it, or any other Electron app. */
export class ElectronLauncher implements Launcher {
  readonly #options: ElectronLauncherOptions;
  readonly #label: string;
  readonly #unknownSettings: UnknownSettingsCheck;
  #install: Install | undefined;

  constructor(options: ElectronLauncherOptions) {
    this.#options = options;
    this.#label = options.label ?? ('release' in options ? options.release : options.app.executable);
    this.#unknownSettings = new UnknownSettingsCheck(this.#label, options.onStatus);
  }

  async identify(signal?: AbortSignal): Promise<Build> {
    const { app, exact, copilotChat } = await this.#prepare(signal);
    const code = exact ? `vscode@${exact}` : await hashCode(app);
    const copilotVersion = copilotChat && readManifest(join(copilotChat, 'package.json'))?.version;
    // Runs store the fingerprint, and a variable may be a secret.
    const { env } = this.#options;
    const variables = env && createHash('sha256').update(JSON.stringify(env)).digest('hex');
    const build: Build = {
      label: this.#label,
      product: productOf(app),
      mode: app.mode,
      fingerprint: [code, copilotVersion && `copilot-chat@${copilotVersion}`, variables]
        .filter(Boolean)
        .join(' '),
      released: exact !== undefined,
    };
    return withExtensions(build, this.#options);
  }

  async launch(given: LaunchRequest): Promise<LaunchedApp> {
    const request = { ...given, pixelRatio: given.pixelRatio ?? this.#options.pixelRatio };
    const install = await this.#prepare(request.signal);
    return LaunchScope.launch(this.#label, request.signal, async (scope) => {
      const values = await startAppServer(scope, this.#options.server, request.llmUrl);
      const display = await openDisplay(scope, install.xvfb);
      const launch = install.app.isVsCode ? this.#launchVsCode : this.#launchApp;
      const launched = await launch.call(this, scope, install, request, values, display);
      await fitWindow(launched.page, { ...this.#options, pixelRatio: request.pixelRatio }, request.llmUrl);
      return { ...launched, isElectron: true };
    });
  }

  async #launchVsCode(
    scope: LaunchScope,
    { app, copilotChat }: Install,
    { settings, pixelRatio }: LaunchRequest,
    values: Placeholders,
    display: NodeJS.ProcessEnv,
  ): Promise<Launched> {
    const extensions = [...(this.#options.extensions ?? []), ...(copilotChat ? [copilotChat] : [])];
    const { showsNotifications } = this.#options;
    const allSettings = { ...(showsNotifications && DRAWN_IN_PAGE), ...settings };
    const profile = await createVsCodeProfile(scope.folder, allSettings, values, {
      ...this.#options,
      extensions,
    });
    if (app.code && !app.unpackaged)
      await this.#unknownSettings.run(settings, app.code, profile.extensionsFolder);
    await seedDesktopStorage(profile);
    const bridge = this.#options.bridge
      ? await VsCodeBridge.install(scope, profile.extensionsFolder, this.#options.extensions)
      : undefined;
    const { folderUri, proposedApi = [] } = this.#options;
    const inspectorPort = await freePort();
    const isDev = app.mode === 'dev';
    const page = await openElectronWindow(scope, {
      app,
      userDataFolder: profile.userDataFolder,
      pixelRatio,
      args: [
        // A bare path would be read as the value of a switch before it that VS Code does not know.
        `--folder-uri=${folderUri ?? pathToFileURL(profile.workspace.path)}`,
        ...proposedApi.map((id) => `--enable-proposed-api=${id}`),
        `--extensions-dir=${profile.extensionsFolder}`,
        `--logsPath=${join(scope.folder, 'logs')}`,
        `--inspect-extensions=${inspectorPort}`,
        ...VSCODE_FLAGS,
        ...(Object.keys(profile.secrets).length === 0 ? ['--use-inmemory-secretstorage'] : []),
        ...(showsNotifications ? [] : ['--enable-smoke-test-driver']),
        ...(isDev ? ['--disable-extension=vscode.vscode-api-tests'] : []),
      ],
      env: {
        ...profile.env,
        ...display,
        ...(isDev && DEV_VARIABLES),
      },
      windowSelector: this.#options.windowSelector ?? WORKBENCH,
    });
    return {
      page,
      workspace: profile.workspace,
      bridge,
      extensionHostInspectorUrl: () =>
        scope.waitFor("the extension host's inspector", () => inspectorUrlOn(inspectorPort)),
    };
  }

  async #launchApp(
    scope: LaunchScope,
    { app }: Install,
    { settings, pixelRatio }: LaunchRequest,
    values: Placeholders,
    display: NodeJS.ProcessEnv,
  ): Promise<Launched> {
    const env = {
      ...(await createHostEnvironment(scope.folder, values, this.#options.env)),
      ...display,
      CHATRIG_LLM_URL: values.llmUrl,
      CHATRIG_SETTINGS: JSON.stringify(fillSettings(settings, values)),
    };
    // A packaged app loads no preload.
    const files = app.unpackaged && app.code ? envFilesAround(app.code) : undefined;
    noteSecrets(files);
    const chosen = [values.llmUrl, ...Object.values(fillVariables(this.#options.env ?? {}, values))];
    const guard = files && { ...providerAddresses(files, chosen), llmUrl: values.llmUrl };
    const { windowSelector = 'body' } = this.#options;
    const userDataFolder = join(scope.folder, 'data');
    return {
      page: await openElectronWindow(scope, {
        app,
        userDataFolder,
        pixelRatio,
        args: [],
        env: guard ? guardedEnv(scope.folder, env, guard) : env,
        windowSelector,
      }),
    };
  }

  async #prepare(signal?: AbortSignal): Promise<Install> {
    signal?.throwIfAborted();
    if (this.#install) return this.#install;
    const options = this.#options;
    const how = { signal, onStatus: options.onStatus };
    checkHeaded(options.headed);
    if ('app' in options && !options.app.isVsCode) refuseExtensions(this.#label, options.extensions);
    const ownsCopilot = (await checkExtensionOptions(options)).includes(COPILOT_CHAT_ID);
    const build = 'release' in options ? await downloadVsCode(options.release, how) : { app: options.app };
    const { code, executable } = build.app;
    if (code && executable === electronOf(code)) await downloadElectronOf(code, how);
    await ensureElectronLibraries(executable, how);
    let copilotChat: string | undefined;
    try {
      if (build.app.isVsCode && !ownsCopilot) copilotChat = await ensureCopilotChat(build.app, how);
    } catch (error) {
      // A fork may have no marketplace, and a chat of its own.
      if ('release' in options || !(error instanceof ChatrigError)) throw error;
      options.onStatus?.(`${error.message} Going on without Copilot Chat.`);
    }
    this.#install = { ...build, copilotChat, xvfb: needsXvfb() ? await ensureXvfb(how) : undefined };
    return this.#install;
  }
}

function productOf({ code, executable, isVsCode }: DesktopApp): string {
  const manifest = code === undefined ? undefined : readManifest(join(code, 'package.json'));
  const vsCodeName = isVsCode && code ? readManifest(join(code, 'product.json'))?.nameLong : undefined;
  const name =
    vsCodeName?.replace('Visual Studio Code', 'VS Code') ?? manifest?.productName ?? manifest?.name;
  return [name ?? basename(executable), manifest?.version].filter(Boolean).join(' ');
}

function hashCode({ code, executable, isVsCode }: DesktopApp): Promise<string> {
  if (code === undefined) return hashFiles([executable]);
  // A checkout holds far more than what runs.
  const parts = isVsCode ? [join(code, 'out'), join(code, 'extensions')] : [code];
  return hashFiles([executable, ...parts], ['node_modules']);
}

const inspectorTargets = z.array(z.object({ webSocketDebuggerUrl: z.string() }));

async function inspectorUrlOn(port: number): Promise<string | undefined> {
  try {
    const response = await fetch(`http://127.0.0.1:${port}/json/list`, { signal: AbortSignal.timeout(5000) });
    return inspectorTargets.parse(await response.json())[0]?.webSocketDebuggerUrl;
  } catch {
    // It is not open yet.
    return undefined;
  }
}
