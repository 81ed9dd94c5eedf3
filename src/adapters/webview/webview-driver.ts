import type { Unsubscribe, WebviewChannel, WebviewLink } from '../../core/ports/webview-channel.ts';
import { listenForType } from '../../core/webview/typed-messages.ts';
import { Inbox } from './inbox.ts';

export interface WaitOptions {
  readonly timeoutMs?: number;
}

/** One end of a webview's channel, as a test works it. */
export interface WebviewEnd extends WebviewChannel {
  /** Every message that has reached this end, oldest first. */
  readonly received: readonly unknown[];
  /** Hears the value of each `{ type, value }` message of one type. */
  on(type: string, listener: (value: unknown) => void): Unsubscribe;
  /** Gives the first message that contains the subset, of those after the last that a wait matched. */
  waitFor(subset: unknown, options?: WaitOptions): Promise<unknown>;
  /** As `waitFor` for each subset in turn. Other messages may come between them. */
  waitForInOrder(subsets: readonly unknown[], options?: WaitOptions): Promise<unknown[]>;
}

/** A webview, in memory or in VS Code. A suite that is written against this runs on both. */
export interface WebviewDriver extends WebviewLink {
  readonly extension: WebviewEnd;
  readonly webview: WebviewEnd;
}

export function driverOver(link: WebviewLink, defaultTimeoutMs: number): WebviewDriver {
  const endOf = (name: 'extension' | 'webview'): WebviewEnd => {
    const channel = link[name];
    const inbox = new Inbox(name, channel);
    const wait = (subsets: readonly unknown[], options: WaitOptions = {}): Promise<unknown[]> =>
      inbox.waitFor(subsets, options.timeoutMs ?? defaultTimeoutMs);
    return {
      received: inbox.received,
      post: (message) => channel.post(message),
      listen: (listener) => channel.listen(listener),
      on: (type, listener) => listenForType(channel, type, listener),
      waitFor: async (subset, options) => (await wait([subset], options))[0],
      waitForInOrder: wait,
    };
  };
  return {
    extension: endOf('extension'),
    webview: endOf('webview'),
    loaded: () => link.loaded(),
    hide: () => link.hide(),
    show: () => link.show(),
    dispose: () => link.dispose(),
  };
}
