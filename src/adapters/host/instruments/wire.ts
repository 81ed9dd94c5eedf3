import type { Page } from 'playwright';
import type { Instrument, Traffic } from '../../../core/ports/instruments.ts';
import type { DevToolsLink, Events } from '../cdp/devtools-link.ts';

/** Counts the HTTP bodies and WebSocket frames of these threads, also on connections that are already open. */
export function networkInstrument(
  threads: () => Promise<readonly DevToolsLink[]>,
): Instrument<readonly Traffic[]> {
  return async () => {
    const links = await threads();
    const channels = new Map<string, string | undefined>();
    const traffic = new Map<string, Traffic>();
    const count = (channel: string | undefined, sentBytes: number, receivedBytes: number): void => {
      if (channel === undefined) return;
      const before = traffic.get(channel) ?? { sentBytes: 0, receivedBytes: 0 };
      traffic.set(channel, {
        channel,
        sentBytes: before.sentBytes + sentBytes,
        receivedBytes: before.receivedBytes + receivedBytes,
      });
    };
    const removals: (() => void)[] = [];
    const listen = <Name extends keyof Events>(name: Name, listener: (event: Events[Name]) => void): void => {
      for (const link of links) {
        link.on(name, listener);
        removals.push(() => link.off(name, listener));
      }
    };
    listen('Network.requestWillBeSent', ({ requestId, request: { method, url, postDataEntries = [] } }) => {
      channels.set(
        requestId,
        /^(data|blob):/.test(url) ? undefined : `${method} ${url.replace(/^\w+:\/\/[^/]*|[?#].*/g, '')}`,
      );
      for (const { bytes = '' } of postDataEntries)
        count(channels.get(requestId), Buffer.byteLength(bytes, 'base64'), 0);
    });
    listen('Network.requestServedFromCache', ({ requestId }) => channels.set(requestId, undefined));
    listen('Network.responseReceived', ({ requestId, response }) => {
      if (response.fromDiskCache) channels.set(requestId, undefined);
    });
    listen('Network.dataReceived', ({ requestId, dataLength }) =>
      count(
        channels.has(requestId) ? channels.get(requestId) : 'a stream that was already open',
        0,
        dataLength,
      ),
    );
    listen('Network.webSocketFrameSent', (frame) => count('a WebSocket', frameBytes(frame), 0));
    listen('Network.webSocketFrameReceived', (frame) => count('a WebSocket', 0, frameBytes(frame)));
    // Only the first is sure to be there: a worker may end at any moment, or be too busy to answer.
    const [first, ...others] = links.map((link) => link.send('Network.enable', KEEP_NO_BODIES));
    for (const enabling of others) enabling.catch(() => {});
    await first;
    return {
      finish: async () => [...traffic.values()],
      release() {
        for (const remove of removals) remove();
        for (const link of links) link.send('Network.disable').catch(() => {});
      },
    };
  };
}

const KEEP_NO_BODIES = { maxTotalBufferSize: 0, maxResourceBufferSize: 0 };
const TEXT_FRAME = 1;

function frameBytes({ response }: Events['Network.webSocketFrameSent']): number {
  return Buffer.byteLength(response.payloadData, response.opcode === TEXT_FRAME ? 'utf8' : 'base64');
}

/**
 * Counts what passes between VS Code's window and its extensions, the messages of webviews among it.
 * Having DevTools copy each message would cost the window's main thread far more.
 */
export function extensionWireInstrument(page: Page): Instrument<readonly Traffic[]> {
  return async () => {
    const tap = await page.evaluateHandle(tapConnections);
    return {
      finish: async () => [
        { channel: 'the connection to extensions', ...(await tap.evaluate(({ bytes }) => bytes)) },
      ],
      release() {
        tap
          .evaluate(({ remove }) => remove())
          .finally(() => tap.dispose())
          .catch(() => {});
      },
    };
  };
}

/** Runs in the page. It meets each connection when the page first sends on it, which a submit does at once. */
function tapConnections(): { bytes: Omit<Traffic, 'channel'>; remove: () => void } {
  const bytes = { sentBytes: 0, receivedBytes: 0 };
  const met = new WeakSet<EventTarget>();
  const listening = new AbortController();
  const sizeOf = (data: unknown): number => {
    if (typeof data === 'string') return data.length;
    if (data instanceof Blob) return data.size;
    return data instanceof ArrayBuffer || ArrayBuffer.isView(data) ? data.byteLength : 0;
  };
  const onMessage = (event: Event): void => {
    bytes.receivedBytes += sizeOf((event as MessageEvent).data);
  };
  // A socket on the web, and a port on the desktop.
  for (const [prototype, name] of [
    [WebSocket.prototype, 'send'],
    [MessagePort.prototype, 'postMessage'],
  ] as const) {
    const send = Reflect.get(prototype, name);
    Reflect.set(prototype, name, function (this: EventTarget, ...args: unknown[]): unknown {
      const size = sizeOf(args[0]);
      bytes.sentBytes += size;
      if (size > 0 && !met.has(this)) {
        met.add(this);
        this.addEventListener('message', onMessage, { signal: listening.signal });
      }
      return Reflect.apply(send, this, args);
    });
    listening.signal.addEventListener('abort', () => Reflect.set(prototype, name, send));
  }
  return { bytes, remove: () => listening.abort() };
}
