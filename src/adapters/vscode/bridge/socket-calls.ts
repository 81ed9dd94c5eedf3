import { io, type Socket } from 'socket.io-client';
import { type Parcel, pack, unpack } from './parcel.ts';

/** Where a test listens for one client. */
export interface SocketAddress {
  readonly url: string;
  readonly token: string;
}

export type Outcome =
  { readonly value: Parcel } | { readonly error: { readonly name: string; readonly message: string } };

/** The end of a `SocketServer` that is inside VS Code. */
interface SocketClient {
  /** Queued until the connection is open. */
  notify(event: string, value: unknown): void;
}

/** Connects to a test, which can then call the handlers by name. */
export function serveCalls({ url, token }: SocketAddress, handlers: object): SocketClient {
  // A webview's policy allows a WebSocket but no polling, and a test that has gone does not come back.
  const socket: Socket = io(url, { transports: ['websocket'], query: { token }, reconnection: false });
  socket.on('call', async (name: string, args: Parcel, answer: (outcome: Outcome) => void) => {
    try {
      answer({ value: pack(await Reflect.apply(Reflect.get(handlers, name), handlers, unpack(args) as [])) });
    } catch (thrown) {
      const { name = 'Error', message = String(thrown) } = Object(thrown) as Partial<Error>;
      answer({ error: { name, message } });
    }
  });
  return { notify: (event, value) => void socket.emit('notice', event, pack(value)) };
}
