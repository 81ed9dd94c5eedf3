import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import { createServer, type IncomingMessage, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Server, Socket } from 'socket.io';
import { ChatrigError } from '../../../core/errors.ts';
import type { Unsubscribe } from '../../../core/ports/webview-channel.ts';
import { type Parcel, pack, unpack } from './parcel.ts';
import type { Outcome, SocketAddress } from './socket-calls.ts';

/** Past its default of 1 MB, socket.io drops the connection. */
const MAX_MESSAGE_BYTES = 2 ** 29;
/** A heartbeat would fall into samples, and would end a host that is only busy or in a debugger. */
const HEARTBEAT_MS = 24 * 3600 * 1000;

/** A test's end of a socket.io connection to one client inside VS Code, which must have the token. */
export class SocketServer {
  readonly address: SocketAddress;
  readonly #io: Server;
  readonly #peer: string;
  readonly #notices = new EventEmitter().setMaxListeners(0);
  readonly #changes = new EventEmitter().setMaxListeners(0);
  #client: Socket | undefined;
  #closed = false;

  private constructor(io: Server, address: SocketAddress, peer: string) {
    this.address = address;
    this.#io = io;
    this.#peer = peer;
    io.on('connection', (socket) => {
      // A page that is loaded again takes the place of the one before.
      this.#client = socket;
      socket.on('notice', (event: string, value: Parcel) => this.#notices.emit(event, unpack(value)));
      socket.on('disconnect', () => {
        if (this.#client === socket) this.#client = undefined;
        this.#changes.emit('change');
      });
      this.#changes.emit('change');
    });
  }

  /** `peer` is what errors call the client. `onRequest` gets plain requests that have the token. */
  static async start(peer: string, onRequest?: RequestListener): Promise<SocketServer> {
    // Loaded here, as most commands never need it.
    const { Server } = await import('socket.io');
    const token = randomBytes(24).toString('hex');
    const http = createServer((request, response) => {
      if (onRequest && hasToken(request, token)) onRequest(request, response);
      else response.writeHead(403).end();
    });
    const io = new Server(http, {
      transports: ['websocket'],
      serveClient: false,
      maxHttpBufferSize: MAX_MESSAGE_BYTES,
      pingInterval: HEARTBEAT_MS,
      allowRequest: (request, decide) =>
        hasToken(request, token) ? decide(null, true) : decide('A wrong or missing token.', false),
    });
    await once(http.listen(0, '127.0.0.1'), 'listening');
    const { port } = http.address() as AddressInfo;
    return new SocketServer(io, { url: `http://127.0.0.1:${port}`, token }, peer);
  }

  get isConnected(): boolean {
    return this.#client !== undefined;
  }

  /** Resolves once a client is connected, or with `connected: false` once none is. */
  async until({ connected }: { connected: boolean }, timeoutMs: number): Promise<void> {
    const signal = AbortSignal.timeout(timeoutMs);
    while (this.isConnected !== connected) {
      if (this.#closed) throw this.#gone();
      await once(this.#changes, 'change', { signal }).catch(() => {
        const what = connected ? 'connect' : 'go away';
        throw new ChatrigError('host', `${this.#peer} did not ${what} within ${timeoutMs / 1000} s.`);
      });
    }
  }

  /** Rejects with an error like the one that the handler threw, or when the client goes first. */
  async call(name: string, args: Parcel | readonly unknown[]): Promise<unknown> {
    const client = this.#client;
    if (!client) throw this.#gone();
    const outcome = await new Promise<Outcome>((resolve, reject) => {
      const onChange = (): void => {
        if (client.connected) return;
        this.#changes.off('change', onChange);
        reject(this.#gone());
      };
      this.#changes.on('change', onChange);
      client.emit('call', name, Array.isArray(args) ? pack(args) : args, (answer: Outcome) => {
        this.#changes.off('change', onChange);
        resolve(answer);
      });
    });
    if ('error' in outcome)
      throw Object.assign(new Error(outcome.error.message), { name: outcome.error.name });
    return unpack(outcome.value);
  }

  onNotice(event: string, listener: (value: unknown) => void): Unsubscribe {
    this.#notices.on(event, listener);
    return () => void this.#notices.off(event, listener);
  }

  /** Safe to call twice. */
  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    // A hung client would never answer the goodbye, so that is not waited for.
    void this.#io.close().catch(() => {});
    this.#changes.emit('change');
  }

  #gone(): ChatrigError {
    return new ChatrigError('host', `${this.#peer} has gone.`);
  }
}

function hasToken({ url = '' }: IncomingMessage, token: string): boolean {
  const given = new URLSearchParams(url.split('?')[1]).get('token') ?? '';
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(given), digest(token));
}
