import { EventEmitter, once } from 'node:events';
import type { CDPSession } from 'playwright';
import WebSocket from 'ws';

interface WebSocketFrame {
  response: { opcode: number; payloadData: string };
}

export interface Events {
  'Network.requestWillBeSent': {
    requestId: string;
    request: { method: string; url: string; postDataEntries?: { bytes?: string }[] };
  };
  'Network.loadingFailed': { requestId: string; blockedReason?: string };
  'Network.requestServedFromCache': { requestId: string };
  'Network.responseReceived': { requestId: string; response: { fromDiskCache?: boolean } };
  'Network.dataReceived': { requestId: string; dataLength: number };
  'Network.webSocketFrameSent': WebSocketFrame;
  'Network.webSocketFrameReceived': WebSocketFrame;
  'HeapProfiler.addHeapSnapshotChunk': { chunk: string };
  'Debugger.scriptParsed': { scriptId: string; url: string };
}

/** The part of a DevTools session that a renderer and a Node process have in common. */
export type DevToolsLink = Pick<CDPSession, 'send'> & {
  /** A server's folder, which differs between checkouts and so is no part of its files' names. */
  readonly folder?: string;
  on<Name extends keyof Events>(event: Name, listener: (payload: Events[Name]) => void): unknown;
  off<Name extends keyof Events>(event: Name, listener: (payload: Events[Name]) => void): unknown;
};

interface Message {
  readonly id?: number;
  readonly result?: unknown;
  readonly error?: { readonly message: string };
  readonly method?: string;
  readonly params?: unknown;
}

export interface Inspector extends DevToolsLink {
  close(): void;
}

/** Connects to a Node process's inspector. `onLost` is told if the process goes away. */
export async function connectInspector(url: string, onLost: () => void): Promise<Inspector> {
  const socket = new WebSocket(url, { maxPayload: 0, perMessageDeflate: false });
  await once(socket, 'open');
  const { link, events, receive, end } = openChannel((text) => socket.send(text));
  // An error is always followed by "close".
  socket.on('error', () => {});
  socket.on('close', onLost).on('close', end);
  socket.on('message', (data) => receive(data.toString()));
  // Node would otherwise stay for as long as we do, and a process that has died would look hung.
  events.on('NodeRuntime.waitingForDisconnect', () => socket.terminate());
  socket.send('{"id":0,"method":"NodeRuntime.notifyWhenWaitingForDisconnect","params":{"enabled":true}}');
  return { ...link, close: () => socket.off('close', onLost).terminate() };
}

/** Connects to a worker through another session, as Playwright has none for workers. */
export async function connectTarget(parent: CDPSession, targetId: string): Promise<Inspector> {
  const { sessionId } = await parent.send('Target.attachToTarget', { targetId, flatten: false });
  const { link, receive, end } = openChannel((message) => {
    parent.send('Target.sendMessageToTarget', { sessionId, message }).catch(close);
  });
  const onMessage = (event: { sessionId: string; message: string }): void => {
    if (event.sessionId === sessionId) receive(event.message);
  };
  const onDetached = (event: { sessionId: string }): void => {
    if (event.sessionId === sessionId) close();
  };
  function close(): void {
    parent.off('Target.receivedMessageFromTarget', onMessage).off('Target.detachedFromTarget', onDetached);
    end();
  }
  // Two listeners for each of any number of workers.
  (parent as unknown as EventEmitter).setMaxListeners(0);
  parent.on('Target.receivedMessageFromTarget', onMessage).on('Target.detachedFromTarget', onDetached);
  return { ...link, close };
}

interface Channel {
  readonly link: DevToolsLink;
  readonly events: EventEmitter;
  receive(text: string): void;
  /** Rejects every call that waits, and all later ones. */
  end(): void;
}

function openChannel(write: (text: string) => void): Channel {
  const events = new EventEmitter();
  const waiting = new Map<number, (message: Message) => void>();
  const closed: Message = { error: { message: 'The inspector has closed.' } };
  let lastId = 0;
  let hasEnded = false;
  const send = (method: string, params?: object): Promise<unknown> =>
    new Promise((resolve, reject) => {
      const id = ++lastId;
      const settle = ({ result, error }: Message): void => {
        waiting.delete(id);
        if (error) reject(new Error(error.message));
        else resolve(result);
      };
      if (hasEnded) return settle(closed);
      waiting.set(id, settle);
      write(JSON.stringify({ id, method, params }));
    });
  return {
    link: {
      send: send as DevToolsLink['send'],
      on: (event, listener) => events.on(event, listener),
      off: (event, listener) => events.off(event, listener),
    },
    events,
    receive(text) {
      const message: Message = JSON.parse(text);
      if (message.id !== undefined) waiting.get(message.id)?.(message);
      else if (message.method) events.emit(message.method, message.params);
    },
    end() {
      hasEnded = true;
      for (const settle of waiting.values()) settle(closed);
    },
  };
}
