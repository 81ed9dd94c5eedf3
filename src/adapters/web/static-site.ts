import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { access, constants, realpath, stat } from 'node:fs/promises';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join, relative, sep } from 'node:path';
import sirv from 'sirv';

export interface StaticSite {
  readonly url: string;
  close(): Promise<void>;
}

/** Chromium takes any such name for loopback. Only digits change, as they do in a port. */
const SECRET_HOST = `site-${String(randomBytes(8).readBigUInt64BE()).padStart(20, '0')}.localhost`;
const NEVER_SERVED = /(?:^|[\\/])\.(?:env|git(?:$|[\\/]))/i;

/** Serves a folder on loopback to whoever knows its URL, and nothing outside it, not even through a link. */
export async function serveFolder(folder: string): Promise<StaticSite> {
  const root = await realpath(folder);
  const send = sirv(root, {
    dev: true,
    // A page that fetches a .gz file wants it as it is.
    setHeaders: (response) => response.setHeader('content-encoding', 'identity'),
  });
  const server = createServer((request, response) => {
    if (request.method !== 'GET' && request.method !== 'HEAD')
      return response.writeHead(405, { allow: 'GET, HEAD' }).end();
    // A single-page app gives itself addresses that are no files, and may be loaded at one.
    const isPage = request.headers['sec-fetch-dest'] === 'document';
    return checkedUrl(root, request)
      .catch((error) => (isPage ? checkedUrl(root, { headers: request.headers }) : Promise.reject(error)))
      .then((url) => send(Object.assign(request, { url }), response))
      .catch(() => {
        if (response.headersSent) response.destroy();
        // The browser asks for an icon unbidden, and would log the 404 as the page's error.
        else response.writeHead(request.url === '/favicon.ico' ? 204 : 404).end();
      });
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return {
    url: `http://${SECRET_HOST}:${(server.address() as AddressInfo).port}/`,
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      server.closeAllConnections();
      await closed;
    },
  };
}

/** The URL of the very file that was checked. sirv follows links, and crashes on a file that it may not read. */
async function checkedUrl(
  root: string,
  { headers, url = '/' }: Pick<IncomingMessage, 'headers' | 'url'>,
): Promise<string> {
  // Any user of the machine can find the port, and so can a site that points its own name at 127.0.0.1.
  if (headers.host?.split(':')[0] !== SECRET_HOST) throw new Error('Not a name of this server.');
  let path = join(root, decodeURIComponent(url.split('?')[0] ?? '/'));
  if ((await stat(path)).isDirectory()) path = join(path, 'index.html');
  const file = await realpath(path);
  if (![path, file].every((each) => each.startsWith(join(root, sep))) || !(await stat(file)).isFile())
    throw new Error('Not a file of the site.');
  if (NEVER_SERVED.test(relative(root, file))) throw new Error('Not a file of the site.');
  await access(file, constants.R_OK);
  return encodeURI(`/${relative(root, path).replaceAll(sep, '/')}`);
}
