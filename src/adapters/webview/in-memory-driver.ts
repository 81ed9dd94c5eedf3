import type { Webview, WebviewPanel, WebviewView } from 'vscode';
import type { PageScript } from '../../fakes/in-memory-page.ts';
import { InMemoryWebview, type InMemoryWebviewOptions } from '../../fakes/in-memory-webview.ts';
import { vsCodeStandIns } from '../../fakes/vscode-stand-ins.ts';
import { driverOver, type WebviewDriver } from './webview-driver.ts';

const WAIT_TIMEOUT_MS = 1_000;

export interface InMemoryWebviewDriver extends WebviewDriver {
  /** For extension code that takes a `vscode.Webview`. */
  readonly vscodeWebview: Webview;
  /** For extension code that takes a panel or a view. */
  readonly vscodePanel: WebviewPanel & WebviewView;
  /**
   * Runs UI code as the page, now and whenever that is loaded again, with a global `acquireVsCodeApi`
   * and with messages as events on `window`. Disposes of any other webview that is mounted.
   */
  mount(script: PageScript): Promise<void>;
}

export function createInMemoryWebview(options: InMemoryWebviewOptions = {}): InMemoryWebviewDriver {
  const fake = new InMemoryWebview(options);
  const { webview, panel } = vsCodeStandIns(fake, options.retainContextWhenHidden);
  return {
    ...driverOver(fake, WAIT_TIMEOUT_MS + (options.loadMs ?? 0)),
    vscodeWebview: webview,
    vscodePanel: panel,
    mount: (script) => fake.mount(script),
  };
}
