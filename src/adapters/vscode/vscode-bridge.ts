import { copyFile, mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Page } from 'playwright';
import { ChatrigError } from '../../core/errors.ts';
import type { Workbench } from '../../core/ports/ui.ts';
import type { Unsubscribe } from '../../core/ports/webview-channel.ts';
import type { Progress } from '../../core/progress.ts';
import { LAUNCH_TIMEOUT_MS, type LaunchScope } from '../launch/launch-scope.ts';
import type { Bridge, LaunchedApp } from '../launch/launcher.ts';
import { packagePath } from '../system/package-path.ts';
import { readManifest } from '../system/read-manifest.ts';
import {
  BRIDGE_SETUP_FILE,
  type BridgeCalls,
  type BridgeSetup,
  type GivenExtension,
} from './bridge/protocol.ts';
import { SocketServer } from './bridge/socket-server.ts';
import { extensionIds } from './vscode-extensions.ts';
import { waitForWorkbench } from './workbench.ts';

const MANIFEST = {
  name: 'bridge',
  publisher: 'chatrig',
  version: '1.0.0',
  engines: { vscode: '^1.68.0' },
  main: 'main.js',
  activationEvents: ['*'],
  extensionKind: ['workspace'],
};

/** VS Code is at rest once a call through its extension host and its window has long been quick. */
const RESTING = { answerMs: 200, forMs: 1_500, withinMs: 60_000 };

export function bridgeOf({ bridge }: LaunchedApp): VsCodeBridge | undefined {
  return bridge instanceof VsCodeBridge ? bridge : undefined;
}

/** Reaches the `vscode` API of a launch, through a helper extension. */
export class VsCodeBridge implements Bridge {
  readonly workbench: Workbench = {
    findFiles: (path) => this.call('findFiles', path),
    readFile: (path) => this.call('readFile', path),
    openFile: (path) => this.call('openFile', path),
    selectLines: (first, last) => this.call('selectLines', first, last),
    openEditorMenu: () => this.call('openEditorMenu'),
  };
  readonly #server: SocketServer;

  private constructor(server: SocketServer) {
    this.#server = server;
  }

  /** Adds the helper to a VS Code that is about to start, whose `extensionsFolder` has the `given` ones. */
  static async install(
    scope: LaunchScope,
    extensionsFolder: string,
    given?: readonly string[],
  ): Promise<VsCodeBridge> {
    const server = await SocketServer.start("VS Code's extension host");
    scope.defer(async () => server.close());
    const setup: BridgeSetup = {
      address: server.address,
      extensions: inNodeHost(extensionsFolder, await extensionIds(given)),
    };
    const folder = join(extensionsFolder, 'chatrig.bridge');
    await mkdir(folder);
    await copyFile(packagePath('dist/bridge/main.js'), join(folder, 'main.js'));
    await writeFile(join(folder, 'package.json'), JSON.stringify(MANIFEST));
    await writeFile(join(folder, BRIDGE_SETUP_FILE), JSON.stringify(setup), { mode: 0o600 });
    return new VsCodeBridge(server);
  }

  async ready(): Promise<void> {
    await this.#server.until({ connected: true }, LAUNCH_TIMEOUT_MS);
  }

  call<Name extends keyof BridgeCalls>(
    name: Name,
    ...args: Parameters<BridgeCalls[Name]>
  ): Promise<Awaited<ReturnType<BridgeCalls[Name]>>> {
    return this.#server.call(name, args) as Promise<Awaited<ReturnType<BridgeCalls[Name]>>>;
  }

  onNotice(event: string, listener: (value: unknown) => void): Unsubscribe {
    return this.#server.onNotice(event, listener);
  }

  async checkExtensions(): Promise<void> {
    const problem = await this.call('extensionProblem');
    if (problem) throw new ChatrigError('host', problem.message, { hint: problem.hint });
  }

  uncaughtErrors(): Promise<string[]> {
    return this.call('uncaughtErrors');
  }

  /** With its own command, as that stores its state first. */
  async reloadWindow(page: Page, progress: Progress): Promise<void> {
    const hostPid = (): Promise<unknown> => this.call('evaluate', '() => process.pid', undefined);
    const oldPid = await hostPid();
    const loading = page.waitForEvent('domcontentloaded', { timeout: LAUNCH_TIMEOUT_MS });
    // It never answers, as its process ends.
    this.call('executeCommand', 'workbench.action.reloadWindow', []).catch(() => {});
    await loading;
    await waitForWorkbench(page);
    const isBack = async (): Promise<boolean> => (await hostPid().catch(() => oldPid)) !== oldPid;
    if (!(await progress.until(LAUNCH_TIMEOUT_MS, isBack)))
      throw new ChatrigError('host', "VS Code's extension host did not start again after the reload.");
    // It goes on starting extensions for a while, during which it would miss keys.
    let slowAtMs = performance.now();
    await progress.until(RESTING.withinMs, async () => {
      const startMs = performance.now();
      await this.call('executeCommand', 'noop', []);
      if (performance.now() - startMs > RESTING.answerMs) slowAtMs = performance.now();
      return performance.now() - slowAtMs > RESTING.forMs;
    });
    await this.checkExtensions();
  }
}

function inNodeHost(extensionsFolder: string, ids: readonly string[]): GivenExtension[] {
  return ids.flatMap((name) => {
    const manifest = readManifest(join(extensionsFolder, name, 'package.json'));
    // These may run in the browser's extension host, which the helper cannot see.
    if (!manifest?.main || (manifest.browser && manifest.extensionKind)) return [];
    return [{ id: decodeURIComponent(name), engine: manifest.engines?.vscode ?? '*' }];
  });
}
