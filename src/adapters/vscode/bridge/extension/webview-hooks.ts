import * as vscode from 'vscode';

/** Ways into the webviews of other extensions, which all share the classes of this one's. */
export class WebviewHooks {
  /** Gives the HTML to show in place of what an extension sets. */
  replaceHtml: (webview: vscode.Webview, html: string) => string = (_webview, html) => html;
  onPost: (message: unknown) => void = () => {};
  readonly #panels = new WeakMap<vscode.Webview, vscode.WebviewPanel>();

  constructor() {
    // The API does not export those classes.
    const specimen = vscode.window.createWebviewPanel('chatrig.specimen', '', {
      viewColumn: vscode.ViewColumn.Active,
      preserveFocus: true,
    });
    const panelPrototype: object = Object.getPrototypeOf(specimen);
    const webviewPrototype: vscode.Webview = Object.getPrototypeOf(specimen.webview);
    specimen.dispose();

    const hooks = this;
    const getWebview = Object.getOwnPropertyDescriptor(panelPrototype, 'webview')?.get;
    const setHtml = Object.getOwnPropertyDescriptor(webviewPrototype, 'html')?.set;
    const { postMessage } = webviewPrototype;
    if (!getWebview || !setHtml) throw new Error('The webviews of this VS Code cannot be relayed or tapped.');
    Object.defineProperty(panelPrototype, 'webview', {
      get(this: vscode.WebviewPanel) {
        const webview: vscode.Webview = getWebview.call(this);
        hooks.#panels.set(webview, this);
        return webview;
      },
    });
    Object.defineProperty(webviewPrototype, 'html', {
      set(this: vscode.Webview, html: string) {
        setHtml.call(this, hooks.replaceHtml(this, html));
      },
    });
    webviewPrototype.postMessage = function (message) {
      hooks.onPost(message);
      return postMessage.call(this, message);
    };
  }

  /** Undefined for the webview of a view. */
  panelOf(webview: vscode.Webview): vscode.WebviewPanel | undefined {
    return this.#panels.get(webview);
  }
}
