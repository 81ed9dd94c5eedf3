import type { Disposable, Event, Webview, WebviewPanel, WebviewView } from 'vscode';
import type { Unsubscribe } from '../core/ports/webview-channel.ts';
import type { InMemoryWebview, WebviewState } from './in-memory-webview.ts';

/** The objects that VS Code hands to an extension, over an in-memory webview. */
export function vsCodeStandIns(
  fake: InMemoryWebview,
  retainContextWhenHidden: boolean | undefined,
): { webview: Webview; panel: WebviewPanel & WebviewView } {
  const whileAlive = <Value>(value: Value): Value => {
    if (fake.state === 'disposed') throw new Error('Webview is disposed');
    return value;
  };
  const onState = <Value>(states: readonly WebviewState[], value: () => Value): Event<Value> =>
    eventOf((listener) => fake.stateChanges.add((state) => states.includes(state) && listener(value())));
  const show = (): void => void whileAlive(fake).show();

  let html = '';
  const webview: Webview = {
    options: {},
    cspSource: "'self' https://*.vscode-cdn.net",
    get html() {
      return whileAlive(html);
    },
    set html(next) {
      if (whileAlive(html) !== next) fake.reload();
      html = next;
    },
    asWebviewUri: (uri) => uri,
    postMessage: (message) => fake.extension.post(message),
    onDidReceiveMessage: eventOf(fake.extension.listen),
  };
  const panel: WebviewPanel & WebviewView = {
    viewType: 'inMemory',
    title: '',
    viewColumn: 1,
    options: { retainContextWhenHidden },
    get webview() {
      return whileAlive(webview);
    },
    get visible() {
      return whileAlive(fake.state === 'shown');
    },
    get active() {
      return panel.visible;
    },
    reveal: show,
    show,
    dispose: () => fake.disposeNow(),
    onDidDispose: onState(['disposed'], () => {}),
    onDidChangeVisibility: onState(['shown', 'hidden'], () => {}),
    onDidChangeViewState: onState(['shown', 'hidden'], () => ({ webviewPanel: panel })),
  };
  return { webview, panel };
}

function eventOf<Value>(subscribe: (listener: (value: Value) => void) => Unsubscribe): Event<Value> {
  return (listener, thisArgs, disposables) => {
    const disposable: Disposable = { dispose: subscribe((value) => listener.call(thisArgs, value)) };
    disposables?.push(disposable);
    return disposable;
  };
}
