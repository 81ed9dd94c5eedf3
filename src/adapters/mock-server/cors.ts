import type { IncomingMessage, ServerResponse } from 'node:http';
import cors from 'cors';
import { type Refusal, refusal } from '../../core/responder/reply.ts';
import { isLoopbackUrl } from '../system/loopback.ts';

const VSCODE_PROTOCOLS = ['vscode-webview:', 'vscode-file:'];
/** Where VS Code for the web serves its webviews from. */
const WEBVIEW_HOST = /\.vscode-cdn\.net$/;

const addCorsHeaders = cors({
  origin: true,
  credentials: true,
  exposedHeaders: ['retry-after', 'request-id', 'x-request-id'],
  // A preflight before every message would count towards the time to the first token.
  maxAge: 7200,
  preflightContinue: true,
});

/** Lets loopback pages, VS Code's webviews and `extraOrigins` read the response. False for any other page. */
export function allowOrigin(
  request: IncomingMessage,
  response: ServerResponse,
  extraOrigins: readonly string[],
): boolean {
  const { origin } = request.headers;
  if (origin === undefined) return true;
  if (!extraOrigins.includes(origin) && !isLoopbackUrl(origin) && !isWebview(origin)) return false;
  response.setHeader('access-control-allow-private-network', 'true');
  addCorsHeaders(request, response, () => {});
  return true;
}

export function originRefusal({ headers }: IncomingMessage): Refusal {
  const message = `A page at ${headers.origin} may not call the mock. Add it to mock.allowedOrigins.`;
  return refusal(403, 'origin_not_allowed', message);
}

function isWebview(origin: string): boolean {
  if (!URL.canParse(origin)) return false;
  const { protocol, hostname } = new URL(origin);
  return VSCODE_PROTOCOLS.includes(protocol) || WEBVIEW_HOST.test(hostname);
}
