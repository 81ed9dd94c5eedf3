import { once } from 'node:events';
import http, { type ClientRequest, type IncomingMessage } from 'node:http';
import https from 'node:https';
import { type AddressInfo, connect } from 'node:net';
import { type Duplex, pipeline } from 'node:stream';
import type { LaunchScope } from '../launch/launch-scope.ts';
import type { Env } from '../system/env-files.ts';
import { addressOf, THIS_MACHINE } from '../system/loopback.ts';
import type { ProviderAddresses } from './provider-addresses.ts';

/**
 * Starts a proxy that refuses providers and passes all else on, through the proxy in `env` if there is one.
 * Gives the variables that lead a server to it.
 */
export async function startProviderProxy(
  scope: LaunchScope,
  { pattern, hosts }: ProviderAddresses,
  env: Env,
  llmUrl: string,
): Promise<Record<string, string>> {
  const read = (name: string): string | undefined => env[name] || env[name.toUpperCase()];
  const direct = [
    ...(read('no_proxy')
      ?.split(/[\s,]+/)
      .filter(Boolean) ?? []),
    ...THIS_MACHINE,
  ];
  const usersProxy = (scheme: string): URL | undefined => {
    const text = (read(`${scheme}_proxy`) || read('all_proxy'))?.replace(/^(?!\w+:\/\/)(?=.)/, 'http://');
    return text?.startsWith('http') && URL.canParse(text) ? new URL(text) : undefined;
  };
  /** The request that passes this one on, or none where a tunnel is to be opened from here. */
  const onward = ({ method, url = '', headers }: IncomingMessage, target: URL): ClientRequest | undefined => {
    const isDirect = direct.some((entry) => covers(entry, addressOf(target).host));
    const via = isDirect ? undefined : usersProxy(target.protocol.slice(0, -1));
    if (!via && method === 'CONNECT') return undefined;
    if (!via) delete headers['proxy-authorization'];
    const { protocol, origin } = via ?? target;
    const path = via ? url : target.pathname + target.search;
    return (protocol === 'https:' ? https : http).request(origin, { method, path, headers, agent: false });
  };
  const allowed = (url: string): URL | undefined => {
    if (!/^https?:/.test(url) || !URL.canParse(url)) return undefined;
    const { host, port } = addressOf(new URL(url));
    if (!pattern.test(`${host}:${port}`)) return new URL(url);
    scope.log.add(
      'chatrig',
      `Refused the server's request to the provider at ${host}:${port}. Give it {llmUrl}.`,
    );
    return undefined;
  };

  const server = http.createServer({ requestTimeout: 0 }, (request, response) => {
    const target = allowed(request.url ?? '');
    const next = target && onward(request, target);
    if (!next) return void response.writeHead(403).end('chatrig keeps this server from real providers.');
    next.on('response', (answer) =>
      pipeline(answer, response.writeHead(answer.statusCode ?? 502, answer.rawHeaders), () => {}),
    );
    response.on('close', () => next.destroy());
    request.pipe(next).on('error', () => response.destroy());
  });
  server.on('connect', (request, client: Duplex, head) => {
    client.on('error', () => {});
    const target = allowed(`https://${request.url}`);
    if (!target) return void client.end('HTTP/1.1 403 Forbidden\r\n\r\n');
    const join = (status: number | undefined, far: Duplex, early: Buffer = Buffer.alloc(0)): void => {
      client.write(`HTTP/1.1 ${status} ${http.STATUS_CODES[status ?? 0]}\r\n\r\n`);
      client.write(early);
      far.write(head);
      pipeline(client, far, client, () => {});
    };
    const next = onward(request, target)?.end();
    const far = next ?? connect({ ...addressOf(target), noDelay: true });
    if (next) next.on('connect', (answer, socket, early) => join(answer.statusCode, socket, early));
    else far.on('connect', () => join(200, far as Duplex));
    far.on('error', () => client.end('HTTP/1.1 502 Bad Gateway\r\n\r\n'));
    client.on('close', () => far.destroy());
  });
  server.on('connection', (socket) => {
    const drop = (): void => void socket.destroy();
    server.once('end', drop);
    socket.on('close', () => server.off('end', drop));
  });
  await once(server.setMaxListeners(0).listen(0, '127.0.0.1'), 'listening');
  scope.defer(async () => server.close().emit('end'));

  // A client sends the credentials of the user's proxy itself, so no other user of the machine gains them here.
  const urlFor = (scheme: string): string => {
    const { username, password } = usersProxy(scheme) ?? {};
    return `http://${username ? `${username}:${password}@` : ''}127.0.0.1:${(server.address() as AddressInfo).port}`;
  };
  const bypass = direct.filter((entry) => !hosts.some((host) => covers(entry, host) || covers(host, entry)));
  const variables = {
    http_proxy: urlFor('http'),
    https_proxy: urlFor('https'),
    no_proxy: [...bypass, new URL(llmUrl).host].join(','),
  };
  return Object.fromEntries(
    Object.entries(variables).flatMap(([name, value]) =>
      [name, name.toUpperCase()].map((each) => [each, value]),
    ),
  );
}

/** Whether an entry of `NO_PROXY` stands for this host. */
function covers(entry: string, host: string): boolean {
  const bare = (text: string): string => text.replace(/^\*?\.|(?<=[^:]):\d+$/g, '').toLowerCase();
  return entry === '*' || `.${bare(host)}`.endsWith(`.${bare(entry)}`);
}
