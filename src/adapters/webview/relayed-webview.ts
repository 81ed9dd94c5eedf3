import { randomUUID } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { ChatrigError, messageOf } from '../../core/errors.ts';
import type { WebviewChannel, WebviewLink, WebviewOptions } from '../../core/ports/webview-channel.ts';
import { packagePath } from '../system/package-path.ts';
import { pack } from '../vscode/bridge/parcel.ts';
import type { SocketAddress } from '../vscode/bridge/socket-calls.ts';
import { SocketServer } from '../vscode/bridge/socket-server.ts';
import type { VsCodeBridge } from '../vscode/vscode-bridge.ts';

/** With neither `command` nor `view`, the relay gets a panel of its own. */
export interface RelayOptions extends WebviewOptions {
  /** The id of the command that opens an extension's panel. */
  readonly command?: string;
  readonly args?: readonly unknown[];
  /** The id of an extension's webview view. */
  readonly view?: string;
}

/** A real webview in which the relay runs, with the test at both of its ends. */
export class RelayedWebview implements WebviewLink {
  readonly #id = randomUUID();
  readonly #bridge: VsCodeBridge;
  readonly #page: SocketServer;
  readonly #options: RelayOptions;
  readonly #timeoutMs: number;
  #state: 'live' | 'destroyed' | 'disposed' = 'live';
  /** Posts wait in line here for a page that is loading. */
  #pageReady: Promise<unknown> = Promise.resolve();

  private constructor(bridge: VsCodeBridge, page: SocketServer, options: RelayOptions, timeoutMs: number) {
    this.#bridge = bridge;
    this.#page = page;
    this.#options = options;
    this.#timeoutMs = timeoutMs + (options.loadMs ?? 0);
  }

  /** Listeners that are added before `open` miss nothing. */
  static async prepare(
    bridge: VsCodeBridge,
    options: RelayOptions,
    timeoutMs: number,
  ): Promise<RelayedWebview> {
    const { command, view, retainContextWhenHidden, loadMs } = options;
    if (command !== undefined && view !== undefined) {
      throw new ChatrigError('usage', 'A relay takes a command or a view, not both.');
    }
    if ((command ?? view) !== undefined && retainContextWhenHidden !== undefined) {
      throw new ChatrigError(
        'usage',
        'retainContextWhenHidden is up to the extension that opens the webview.',
      );
    }
    const page = await SocketServer.start("The webview's page", (_request, response) => {
      const emptyScript = (): unknown => response.writeHead(200, { 'content-type': 'text/javascript' }).end();
      setTimeout(emptyScript, loadMs).unref();
    });
    return new RelayedWebview(bridge, page, options, timeoutMs);
  }

  readonly extension: WebviewChannel = {
    listen: (listener) => this.#bridge.onNotice(this.#id, listener),
    post: async (message) =>
      this.#state !== 'disposed' && this.#bridge.call('postToRelay', this.#id, message),
  };

  readonly webview: WebviewChannel = {
    listen: (listener) => this.#page.onNotice('message', listener),
    post: async (message) => {
      if (this.#state !== 'live') return false;
      const parcel = pack([message]);
      this.#pageReady = this.#pageReady.catch(() => {}).then(() => this.loaded());
      await this.#pageReady;
      await this.#page.call('post', parcel);
      return true;
    },
  };

  /** Resolves once the extension has the webview, which is before its page has loaded. */
  async open(): Promise<void> {
    const { loadMs = 0, ...how } = this.#options;
    const html = await relayPage(this.#page.address, loadMs > 0);
    try {
      await this.#bridge.call('openRelay', this.#id, { ...how, html, timeoutMs: this.#timeoutMs });
    } catch (cause) {
      this.close();
      await this.#bridge.checkExtensions();
      throw new ChatrigError('host', `Cannot relay a webview: ${messageOf(cause)}`, { cause });
    }
  }

  async loaded(): Promise<void> {
    if (this.#state === 'live') await this.#page.until({ connected: true }, this.#timeoutMs);
  }

  async hide(): Promise<void> {
    if (this.#state !== 'live') return;
    await this.loaded();
    const answers = (): Promise<boolean> =>
      this.#page.call('ping', []).then(
        () => true,
        () => false,
      );
    if ((await this.#bridge.call('hideRelay', this.#id)) ?? (await answers())) return;
    this.#state = 'destroyed';
    await this.#page.until({ connected: false }, this.#timeoutMs);
  }

  async show(): Promise<void> {
    if (this.#state === 'disposed') throw new Error('Webview is disposed');
    this.#state = 'live';
    await this.#bridge.call('showRelay', this.#id);
    await this.loaded();
  }

  async dispose(): Promise<void> {
    if (this.#state === 'disposed') return;
    this.close();
    await this.#bridge.call('disposeRelay', this.#id);
  }

  /** Lets go of the socket without a word to VS Code. */
  close(): void {
    this.#state = 'disposed';
    this.#page.close();
  }
}

/** The relay is inline, so that it listens before VS Code stops holding messages back. */
async function relayPage({ url, token }: SocketAddress, isSlow: boolean): Promise<string> {
  const nonce = randomUUID();
  const policy = `default-src 'none'; script-src 'nonce-${nonce}'; connect-src ${url.replace('http', 'ws')}`;
  const relay = await readFile(packagePath('dist/browser/relay.js'), 'utf8');
  return `<!doctype html>
    <meta http-equiv="Content-Security-Policy" content="${policy}">
    <p>A test stands in for this webview's UI.</p>
    ${isSlow ? `<script nonce="${nonce}" src="${url}/slow.js?token=${token}"></script>` : ''}
    <script nonce="${nonce}" data-url="${url}" data-token="${token}">${relay}</script>`;
}
