import { copyFile, mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { ChatrigError } from '../../../core/errors.ts';
import type { Unsubscribe } from '../../../core/ports/webview-channel.ts';
import {
  BRIDGE_SETUP_FILE,
  type BridgeCalls,
  type BridgeSetup,
  type GivenExtension,
} from '../../bridge/protocol.ts';
import { SocketServer } from '../../bridge/socket-server.ts';
import { packagePath } from '../../system/package-path.ts';
import { readManifest } from '../../system/read-manifest.ts';
import { LAUNCH_TIMEOUT_MS, type LaunchScope } from './launch-scope.ts';
import { extensionIds } from './vscode-extensions.ts';

const MANIFEST = {
  name: 'bridge',
  publisher: 'chatrig',
  version: '1.0.0',
  engines: { vscode: '^1.68.0' },
  main: 'main.js',
  activationEvents: ['*'],
  extensionKind: ['workspace'],
};

/** Reaches the `vscode` API of a launch, through a helper extension. */
export class VsCodeBridge {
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

  /** Resolves once calls can be made. */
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

  /** Rejects if one of the user's extensions was not loaded, or has failed to activate. */
  async checkExtensions(): Promise<void> {
    const problem = await this.call('extensionProblem');
    if (problem) throw new ChatrigError('host', problem.message, { hint: problem.hint });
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
