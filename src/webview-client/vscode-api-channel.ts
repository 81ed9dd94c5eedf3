import { ChatrigError } from '../core/errors.ts';
import type { Unsubscribe } from '../core/ports/webview-channel.ts';

/** What `acquireVsCodeApi()` gives a webview. */
export interface VsCodeApi<State = unknown> {
  postMessage(message: unknown, transfer?: readonly ArrayBuffer[]): void;
  getState(): State | undefined;
  setState<New extends State | undefined>(state: New): New;
}

// VS Code hands the API out once a page. A test's stand-in brings a new function with each page.
const acquired = new WeakMap<object, VsCodeApi>();

export function vsCodeApi(): VsCodeApi {
  const acquire: (() => VsCodeApi) | undefined = Reflect.get(globalThis, 'acquireVsCodeApi');
  if (!acquire) {
    throw new ChatrigError('usage', 'There is no acquireVsCodeApi: this code is not in a webview.', {
      hint: 'In a test, run it inside createInMemoryWebview().mount().',
    });
  }
  const api = acquired.get(acquire) ?? acquire();
  acquired.set(acquire, api);
  return api;
}

export function listenToExtension(listener: (message: unknown) => void): Unsubscribe {
  const onMessage = ({ data, origin }: MessageEvent): void => {
    // A frame that the page embeds can post to it too.
    if (origin === window.origin) listener(data);
  };
  window.addEventListener('message', onMessage);
  return () => window.removeEventListener('message', onMessage);
}
