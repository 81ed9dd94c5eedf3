import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { type AddressInfo, isIPv6 } from 'node:net';
import { unescape as unescapeUrl } from 'node:querystring';
import { ChatrigError, messageOf } from '../../core/errors.ts';
import { refusal } from '../../core/responder/reply.ts';
import { allowOrigin } from './cors.ts';
import type { Dialect } from './dialects/dialect.ts';
import { dialectFor } from './dialects/index.ts';
import { sendRefusal } from './send-reply.ts';

export interface ListenOptions {
  /** By default a free one. */
  readonly port?: number;
  /** By default 127.0.0.1. */
  readonly host?: string;
  /** Origins of pages that may call the server, besides loopback pages and VS Code's webviews. */
  readonly allowedOrigins?: readonly string[];
}

export interface Call {
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  /** Without the query, a leading `/v1` or a trailing slash. */
  readonly path: string;
  readonly query: URLSearchParams;
  readonly dialect: Dialect;
  /** False for a page that may not call the server. */
  readonly isOriginAllowed: boolean;
  /** Aborts when the client leaves before the response has ended. */
  readonly signal: AbortSignal;
}

export interface Listener {
  readonly url: string;
  /** Drops every connection. Safe to call twice. */
  close(): Promise<void>;
}

export function pathOf(url: string): string {
  return unescapeUrl(url.replace(/\?.*/s, ''))
    .replace(/\/+/g, '/')
    .replace(/^\/v1(?=\/)|(?<=.)\/$/g, '');
}

/** An HTTP server that answers preflights and refuses to be a proxy. */
export async function listen(
  options: ListenOptions,
  handle: (call: Call) => Promise<void>,
): Promise<Listener> {
  const { port = 0, host = '127.0.0.1', allowedOrigins = [] } = options;
  const open = new Set<AbortController>();
  const server = createServer((request, response) => {
    // Hosts are given this server as their proxy to keep them offline. Such a request names a whole URL.
    if (!request.url?.startsWith('/')) return void response.writeHead(403).end();
    const isOriginAllowed = allowOrigin(request, response, allowedOrigins);
    if (request.method === 'OPTIONS' && isOriginAllowed) return void response.writeHead(204).end();

    const connection = new AbortController();
    const { signal } = connection;
    open.add(connection);
    response.on('close', () => {
      open.delete(connection);
      if (!response.writableEnded) connection.abort();
    });
    const path = pathOf(request.url);
    const query = new URLSearchParams(/\?.*/s.exec(request.url)?.[0]);
    const dialect = dialectFor(path, request.headers, query);
    const call = { request, response, path, query, dialect, isOriginAllowed, signal };
    handle(call).catch((error: unknown) => {
      if (signal.aborted || response.headersSent) return void response.destroy();
      sendRefusal(call, refusal(500, 'mock_failed', messageOf(error)));
    });
  });
  server.on('connect', (_request, socket) => {
    socket.on('error', () => socket.destroy());
    socket.end('HTTP/1.1 403 Forbidden\r\nconnection: close\r\n\r\n', () => socket.destroy());
  });
  // Closing an idle connection races with the client's next request on it.
  server.keepAliveTimeout = 0;

  try {
    await once(server.listen(port, host), 'listening');
  } catch (cause) {
    throw new ChatrigError('usage', `Cannot listen on ${host}, port ${port}: ${messageOf(cause)}.`, {
      hint: 'Choose another port, or leave it out to get a free one.',
      cause,
    });
  }
  const closed = new Promise<void>((resolve) => server.once('close', resolve));
  return {
    url: `http://${isIPv6(host) ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`,
    close: () => {
      for (const connection of open) connection.abort();
      server.close();
      server.closeAllConnections();
      return closed;
    },
  };
}
