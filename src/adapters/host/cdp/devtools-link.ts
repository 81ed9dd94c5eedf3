import { once } from 'node:events';
import type { CDPSession } from 'playwright';
import WebSocket from 'ws';

interface Events {
  'HeapProfiler.addHeapSnapshotChunk': { chunk: string };
  'Debugger.scriptParsed': { scriptId: string; url: string };
}

/** The part of a DevTools session that a renderer and a Node process have in common. */
export type DevToolsLink = Pick<CDPSession, 'send'> & {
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
  const waiting = new Map<number, (message: Message) => void>();
  let lastId = 0;
  await once(socket, 'open');
  // An error is always followed by "close".
  socket.on('error', () => {});
  socket.on('close', () => {
    onLost();
    for (const settle of waiting.values()) settle({ error: { message: 'The inspector has closed.' } });
  });
  socket.on('message', (data) => {
    const message: Message = JSON.parse(data.toString());
    if (message.id !== undefined) waiting.get(message.id)?.(message);
    else if (message.method) socket.emit(message.method, message.params);
  });
  const send = (method: string, params?: object): Promise<unknown> =>
    new Promise((resolve, reject) => {
      const id = ++lastId;
      waiting.set(id, ({ result, error }) => {
        waiting.delete(id);
        if (error) reject(new Error(error.message));
        else resolve(result);
      });
      socket.send(JSON.stringify({ id, method, params }), (error) => error && reject(error));
    });
  return {
    send: send as DevToolsLink['send'],
    on: (event, listener) => socket.on(event, listener),
    off: (event, listener) => socket.off(event, listener),
    close: () => socket.terminate(),
  };
}
