import { readFileSync, symlinkSync } from 'node:fs';
import { get } from 'node:http';
import { getPriority } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { findChromium } from '../../../src/adapters/install/chromium.ts';
import { readThreadUsage } from '../../../src/adapters/system/process-usage.ts';
import { BrowserLauncher } from '../../../src/adapters/web/browser-launcher.ts';
import { serveFolder } from '../../../src/adapters/web/static-site.ts';
import { ON_LINUX } from '../../support/faults.ts';
import { canFetch, launched, UNUSED_LLM, watchForRemains, withVariables } from '../../support/launching.ts';
import { aFolderWith, aServer, descendantsOf, writeFiles } from '../../support/machine.ts';

const aSite = (html = '<title>site</title>') => aFolderWith({ 'index.html': html });
const sayHello = (_request, response) => response.setHeader('content-type', 'text/html').end('hello');
const paramsOf = (page) => Object.fromEntries(new URL(page.url()).searchParams);

describe('a folder build', () => {
  it('is served to its own page alone, and its .env and .git to nobody', async () => {
    const files = { 'index.html': '', 'own.json': '1', '.vite/a.js': '', '.env': 'A=1', '.git/config': '' };
    const { page } = await launched(new BrowserLauncher({ folder: aFolderWith(files) }));
    const paths = Object.keys(files);
    const statusesFrom = ([origin, all]) =>
      Promise.all(
        all.map(async (path) => (await fetch(`${origin}/${path}`, { credentials: 'omit' })).status),
      );
    const { origin, port } = new URL(page.url());
    expect(await statusesFrom([`http://127.0.0.1:${port}`, paths])).toEqual(paths.map(() => 404));
    expect(await page.evaluate(statusesFrom, [origin, paths])).toEqual([200, 200, 200, 404, 404]);
    for (const { pid } of ON_LINUX ? descendantsOf() : [])
      expect(readFileSync(`/proc/${pid}/cmdline`, 'utf8')).not.toContain(new URL(origin).hostname);
  });

  it('opens at a fixed size with the mock, its query and the settings in its URL, and logs errors', async () => {
    const folder = aFolderWith({
      'index.html': '<script type="module" src="app.mjs"></script>',
      'app.mjs': 'document.title = innerWidth + "x" + innerHeight; throw new Error("planted")',
    });
    const launcher = new BrowserLauncher({ folder, query: { defect: 'stall', unset: undefined } });
    const app = await launched(launcher, { settings: { size: 3, on: true, api: '{llmUrl}/v1?a=b&c' } });
    expect(paramsOf(app.page)).toEqual({
      llm: UNUSED_LLM,
      defect: 'stall',
      size: '3',
      on: 'true',
      api: `${UNUSED_LLM}/v1?a=b&c`,
    });
    expect(await app.page.title()).toBe('1440x900');
    expect(app.recentLog()).toBe('[page] Uncaught Error: planted');
  });

  it.runIf(process.platform === 'linux')('is drawn at a lower priority than its page runs at', async () => {
    const { page } = await launched(new BrowserLauncher({ folder: aSite() }));
    const session = await page.context().browser().newBrowserCDPSession();
    const { processInfo } = await session.send('SystemInfo.getProcessInfo');
    const threads = readThreadUsage(processInfo.find(({ type }) => type === 'GPU').id);
    expect(getPriority(threads.find(({ name }) => name.startsWith('VizCompositor')).id)).toBeGreaterThan(0);
  });

  it("has neither the user's tokens nor their profile, and closes, twice, while its page spins", async () => {
    const script = `#!/bin/sh\n{ env; echo "$@"; } > "$0.seen"\nexec "${findChromium()}" "$@"`;
    const browser = join(aFolderWith({ browser: script }), 'browser');
    withVariables({ CHATRIG_CHROMIUM: browser, USERS_OWN_TOKEN: 'not for the host' });
    const expectNoRemains = watchForRemains();
    const app = await launched(new BrowserLauncher({ folder: aSite() }));
    const seen = readFileSync(`${browser}.seen`, 'utf8');
    expect(seen).not.toContain('USERS_OWN_TOKEN');
    expect(seen).toContain(`--user-data-dir=${process.env.TMPDIR}/chatrig-`);
    await app.page.evaluate('void setTimeout(() => { for (;;); })');
    await Promise.all([app.close(), app.close()]);
    expectNoRemains();
  });

  it('has a fingerprint that follows its content and query, not its place or its results', async () => {
    const fingerprint = async (folder, query) =>
      (await new BrowserLauncher({ folder, query }).identify()).fingerprint;
    const original = await fingerprint(aSite());
    expect(await fingerprint(writeFiles(aSite(), { '.chatrig/results.json': '{}' }))).toBe(original);
    expect(await fingerprint(aSite('<title>sito</title>'))).not.toBe(original);
    expect(await fingerprint(writeFiles(aSite(), { 'deep/more.js': '' }))).not.toBe(original);
    expect(await fingerprint(aSite(), { defect: 'stall' })).not.toBe(original);
  });

  it('is served with the right types, and nothing outside it is', async () => {
    const parent = aFolderWith({
      'site/a b.css': '',
      'site/x.wasm': '',
      'site/sub/index.html': '',
      'site-2/other.txt': '',
    });
    symlinkSync(join(parent, 'site-2/other.txt'), join(parent, 'site/link.txt'));
    symlinkSync(join(parent, 'site-2'), join(parent, 'site/linked'));
    const site = await serveFolder(join(parent, 'site'));
    onTestFinished(() => site.close());
    const { host, port } = new URL(site.url);
    const answer = (path, headers = {}) =>
      new Promise((resolve) =>
        get({ host: '127.0.0.1', port, path, headers: { host, ...headers } }, (reply) =>
          resolve(reply.resume().headers['content-type'] ?? reply.statusCode),
        ),
      );
    expect(await Promise.all(['/a%20b.css?v=1', '/x.wasm', '/sub/'].map((path) => answer(path)))).toEqual([
      'text/css',
      'application/wasm',
      'text/html;charset=utf-8',
    ]);
    for (const path of [
      '/../site-2/other.txt',
      '/%2e%2e%2fsite-2/other.txt',
      '/sub/..%2f..%2fsite-2/other.txt',
      '/..%5csite-2%5cother.txt',
      `/${parent}/site-2/other.txt`,
      '/link.txt',
      '/linked/other.txt',
      '/x.wasm%00',
      '/%',
      '/missing',
    ]) {
      expect(await answer(path), path).toBe(404);
    }
    expect(await answer('/x.wasm', { host: 'other.test' })).toBe(404);
  });
});

describe('a URL build', () => {
  // Only Linux answers on all of 127.0.0.0/8. The browser treats these two as foreign hosts.
  it.runIf(process.platform === 'linux')(
    'reaches its own host and loopback, and no other, proxy or not',
    async () => {
      const [own, other, local] = await Promise.all(
        ['127.0.0.2', '127.0.0.3', '127.0.0.1'].map((host) => aServer(sayHello, host)),
      );
      withVariables({ http_proxy: local.url, no_proxy: '<-loopback>' });
      const { page } = await launched(new BrowserLauncher({ url: own.url }));
      expect(await Promise.all([own, local, other].map(({ url }) => canFetch(page, url)))).toEqual([
        true,
        true,
        false,
      ]);
      expect(other.requests).toEqual([]);
    },
  );

  it('starts its server on a port of its own, and restores stored browser state', async () => {
    const expectNoRemains = watchForRemains();
    const cookie = {
      name: 'user',
      value: 'ada',
      domain: 'localhost',
      path: '/',
      expires: -1,
      sameSite: 'Lax',
    };
    const cwd = aFolderWith({
      'app.cjs': `require('node:http').createServer((request, response) =>
        response.end(process.env.API + ' ' + request.headers.cookie)).listen(process.argv[2], '127.0.0.1')`,
      'state.json': { cookies: [{ ...cookie, httpOnly: false, secure: false }], origins: [] },
    });
    const app = await launched(
      new BrowserLauncher({
        url: 'http://localhost:{port}/chat?model={llmUrl}',
        server: { command: 'node app.cjs {port}', env: { API: '{llmUrl}/v1' }, cwd },
        storageState: join(cwd, 'state.json'),
      }),
    );
    expect(await app.page.innerText('body')).toBe(`${UNUSED_LLM}/v1 user=ada`);
    expect(paramsOf(app.page)).toEqual({ model: UNUSED_LLM });
    await app.close();
    expectNoRemains();
  });

  it('fails at once, with the log, when its server exits', async () => {
    const expectNoRemains = watchForRemains();
    const server = { command: 'echo cannot serve {port} && exit 4' };
    await expect(
      launched(new BrowserLauncher({ url: 'http://127.0.0.1:{port}', server })),
    ).rejects.toMatchObject({
      code: 'host',
      message: expect.stringContaining('The server exited with code 4'),
      log: expect.stringContaining('cannot serve'),
    });
    expectNoRemains();
  });

  it('refuses to measure a stranger that holds the port of its server', async () => {
    const { url } = await aServer(sayHello);
    await expect(launched(new BrowserLauncher({ url, server: { command: 'sleep 60' } }))).rejects.toThrow(
      'already listens',
    );
  });

  it('fails on an error page', async () => {
    const expectNoRemains = watchForRemains();
    const { url } = await aServer((_request, response) => response.writeHead(503).end('down'));
    await expect(launched(new BrowserLauncher({ url }))).rejects.toThrow('status 503');
    expectNoRemains();
  });

  it('rejects with the reason when aborted while the page loads', async () => {
    const expectNoRemains = watchForRemains();
    const stop = new AbortController();
    const { url } = await aServer(vi.fn(() => stop.abort(new Error('enough'))));
    await expect(launched(new BrowserLauncher({ url }), { signal: stop.signal })).rejects.toThrow(/^enough$/);
    expectNoRemains();
  });
});

it.each([
  [{ url: 'http://localhost:{port}' }, 'no server is to be started'],
  [{ url: 'http://' }, 'not a valid'],
  [{ folder: '/no/such/site' }, 'no index.html'],
  [{ url: UNUSED_LLM, extensions: ['x'] }, 'cannot load extensions'],
  [{ url: UNUSED_LLM, storageState: 'package.json' }, 'needs the lists'],
  [{ url: UNUSED_LLM, server: { command: 'x', cwd: '/no/such/folder' } }, 'does not exist'],
])('the options %j are refused', async (options, message) => {
  await expect(launched(new BrowserLauncher(options))).rejects.toThrow(message);
});
