import { createHash } from 'node:crypto';
import * as vscode from 'vscode';
import type { RelayRequest } from '../protocol.ts';
import type { WebviewHooks } from './webview-hooks.ts';

const CLOSE_EVERY_SIDE = ['closeSidebar', 'closeAuxiliaryBar', 'closePanel'];

/** A real webview that shows the relay, as the extension host holds it. */
export interface Relay {
  readonly webview: vscode.Webview;
  /** Resolves to whether its page is retained, where that is known. */
  hide(): Promise<boolean | undefined>;
  show(): Promise<void>;
  dispose(): Promise<void>;
}

/** Puts the relay into webviews as they open. */
export class Relays {
  readonly #hooks: WebviewHooks;
  readonly #pages = new WeakMap<vscode.Webview, string>();
  #claim: ((webview: vscode.Webview) => void) | undefined;

  constructor(hooks: WebviewHooks) {
    this.#hooks = hooks;
    hooks.replaceHtml = (webview, html) => {
      if (!this.#pages.has(webview)) this.#claim?.(webview);
      const page = this.#pages.get(webview);
      // VS Code reloads a page when, and only when, its HTML changes.
      return page ? `${page}<!-- ${createHash('sha256').update(html).digest('hex')} -->` : html;
    };
  }

  async open(request: RelayRequest, onMessage: (message: unknown) => void): Promise<Relay> {
    const { html, command, view, args = [], retainContextWhenHidden, timeoutMs } = request;
    const opener = view === undefined ? command : `${view}.focus`;
    let timer: NodeJS.Timeout | undefined;
    const webview = await new Promise<vscode.Webview>((resolve, reject) => {
      this.#claim = (claimed) => {
        this.#claim = undefined;
        this.#pages.set(claimed, html);
        claimed.onDidReceiveMessage(onMessage);
        resolve(claimed);
      };
      const reason = `"${opener}" opened no new webview within ${timeoutMs / 1000} s. One that is open already cannot be relayed.`;
      timer = setTimeout(() => reject(new Error(reason)), timeoutMs);
      if (opener !== undefined) vscode.commands.executeCommand(opener, ...args).then(undefined, reject);
      else {
        const options = { enableScripts: true, retainContextWhenHidden };
        const panel = vscode.window.createWebviewPanel(
          'chatrig.relay',
          'Relay',
          vscode.ViewColumn.Active,
          options,
        );
        panel.webview.html = 'relay';
      }
    }).finally(() => {
      clearTimeout(timer);
      this.#claim = undefined;
    });
    const panel = this.#hooks.panelOf(webview);
    return panel ? panelRelay(panel) : viewRelay(webview, view ?? /^(.*)\.focus$/.exec(command ?? '')?.[1]);
  }
}

function panelRelay(panel: vscode.WebviewPanel): Relay {
  let cover: vscode.WebviewPanel | undefined;
  const until = (isDone: () => boolean): Promise<void> =>
    new Promise((resolve) => {
      if (isDone()) return resolve();
      const listening = panel.onDidChangeViewState(() => {
        if (!isDone()) return;
        listening.dispose();
        resolve();
      });
    });
  const uncover = (): void => {
    cover?.dispose();
    cover = undefined;
  };
  panel.onDidDispose(uncover);
  return {
    webview: panel.webview,
    async hide() {
      // A new panel is told its column a moment later.
      await until(() => panel.viewColumn !== undefined);
      const stale = cover;
      cover = vscode.window.createWebviewPanel(
        'chatrig.cover',
        'Cover',
        panel.viewColumn as vscode.ViewColumn,
      );
      stale?.dispose();
      await until(() => !panel.visible);
      return panel.options.retainContextWhenHidden === true;
    },
    async show() {
      panel.reveal();
      await until(() => panel.visible);
      uncover();
    },
    dispose: async () => void panel.dispose(),
  };
}

function viewRelay(webview: vscode.Webview, id: string | undefined): Relay {
  const run = async (action: string): Promise<void> => {
    if (id === undefined)
      throw new Error('This webview is a view: open it with { view: ID }, not a command.');
    await vscode.commands.executeCommand(`${id}.${action}`);
  };
  return {
    webview,
    async hide() {
      for (const name of CLOSE_EVERY_SIDE) await vscode.commands.executeCommand(`workbench.action.${name}`);
      return undefined;
    },
    show: () => run('focus'),
    dispose: () => run('removeView'),
  };
}
