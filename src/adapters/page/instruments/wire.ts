import type { JSHandle, Page } from 'playwright';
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
  // Made once, so that its code is compiled once.
  let made: Promise<JSHandle<Tap>> | undefined;
  return async () => {
    made ??= page.evaluateHandle(makeTap);
    const tap = await made;
    await tap.evaluate(({ start }) => start());
    return {
      finish: async () => [
        { channel: 'the connection to extensions', ...(await tap.evaluate(({ bytes }) => bytes)) },
      ],
      release: () => void tap.evaluate(({ stop }) => stop()).catch(() => {}),
    };
  };
}

interface Tap {
  readonly bytes: Omit<Traffic, 'channel'>;
  start(): void;
  stop(): void;
}

/**
 * Runs in the page, whose connection is a socket on the web and a port on the desktop. It counts a message
 * as the page reads it: a listener of its own would cost an event's dispatch, and an entry in the trace.
 */
function makeTap(): Tap {
  const bytes = { sentBytes: 0, receivedBytes: 0 };
  const sizeOf = (data: unknown): number => {
    if (data instanceof Blob) return data.size;
    return data instanceof ArrayBuffer || ArrayBuffer.isView(data) ? data.byteLength : 0;
  };
  let lastRead: unknown;
  const patches = (
    [
      [WebSocket.prototype, 'send'],
      [MessagePort.prototype, 'postMessage'],
      [MessageEvent.prototype, 'data'],
    ] as const
  ).map(([prototype, name]) => {
    const own = Object.getOwnPropertyDescriptor(prototype, name) ?? {};
    function value(this: unknown, ...args: unknown[]): unknown {
      bytes.sentBytes += sizeOf(args[0]);
      return Reflect.apply(own.value, this, args);
    }
    function get(this: unknown): unknown {
      const data: unknown = own.get?.call(this);
      if (data !== lastRead) bytes.receivedBytes += sizeOf(data);
      lastRead = data;
      return data;
    }
    return { prototype, name, own, counting: own.get ? { get } : { value } };
  });
  return {
    bytes,
    start() {
      Object.assign(bytes, { sentBytes: 0, receivedBytes: 0 });
      for (const { prototype, name, counting } of patches) Object.defineProperty(prototype, name, counting);
    },
    stop() {
      lastRead = undefined;
      for (const { prototype, name, own } of patches) Object.defineProperty(prototype, name, own);
    },
  };
}
