import { once } from 'node:events';
import { ChatrigError } from '../../../core/errors.ts';
import { dialects } from '../dialects/index.ts';
import type { Call } from '../listen.ts';

/** Headers about one connection, or about the page's side of it, which a proxy must not pass on. Bodies go inflated. */
const LOCAL_HEADER =
  /^(?:host|connection|keep-alive|upgrade|te|expect|transfer-encoding|content-length|content-encoding|accept-encoding|origin|referer|cookie|set-cookie|vary|proxy-.*|sec-.*|access-control-.*)$/;

/** Takes a base URL, with or without `/v1`, or the URL of one of its chat routes. */
export function parseEndpoint(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  // The text is not repeated, since it may hold a key.
  if (!url || !/^https?:$/.test(url.protocol) || url.username !== '' || url.password !== '') {
    throw new ChatrigError(
      'usage',
      'The endpoint to record must be an http or https URL with no password in it.',
      {
        hint: 'Give the base URL, such as https://api.openai.com/v1. The key comes from your client, in its headers.',
      },
    );
  }
  const path = url.pathname.replace(/\/+$/, '');
  const dialect = dialects.find(({ route }) => route.test(path));
  url.pathname = dialect ? path.replace(dialect.route, '') : path;
  return url;
}

export function targetOf(endpoint: URL, requestUrl: string): URL {
  const asked = new URL(`http://localhost${requestUrl}`);
  const target = new URL(endpoint);
  const base = endpoint.pathname.replace(/\/$/, '');
  // A base such as /v1 or /v1beta/openai already has its version.
  target.pathname =
    base + (/\/v\d/.test(base) ? asked.pathname.replace(/^\/v1\w*(?=\/)/, '') : asked.pathname);
  for (const [name, value] of asked.searchParams) target.searchParams.append(name, value);
  return target;
}

/** Sends the request on and streams the answer back, leaving the response open. Resolves to the status. */
export async function forward(
  { request, response, signal }: Call,
  target: URL,
  body: Buffer,
  onBytes: (bytes: Uint8Array) => void,
): Promise<number> {
  const headers = Object.entries(request.headers)
    .filter(([name]) => !LOCAL_HEADER.test(name))
    .map(([name, value]): [string, string] => [name, String(value)]);
  // Following a redirect would take the key to a host that the user did not name.
  const answer = await fetch(target, {
    method: request.method,
    headers,
    body: body.length > 0 ? new Uint8Array(body) : undefined,
    redirect: 'manual',
    signal,
  });
  for (const [name, value] of answer.headers) {
    if (!LOCAL_HEADER.test(name)) response.setHeader(name, value);
  }
  response.writeHead(answer.status).flushHeaders();
  for await (const bytes of (answer.body ?? []) as AsyncIterable<Uint8Array>) {
    onBytes(bytes);
    if (!response.write(bytes)) await once(response, 'drain', { signal });
  }
  return answer.status;
}
