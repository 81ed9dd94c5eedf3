import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { LaunchScope } from '../../src/adapters/launch/launch-scope.ts';
import { startAppServer } from '../../src/adapters/server/app-server.ts';
import { packagePath } from '../../src/adapters/system/package-path.ts';
import { ScenarioBuilder } from '../../src/index.ts';
import { withVariables } from '../support/launching.ts';
import { aFolderWith } from '../support/machine.ts';
import { aMock } from '../support/mock-llm.ts';

/** Answers with its name, also as a proxy and through a tunnel, and passes nothing on. */
async function aStandIn(name) {
  const seen = [];
  const server = createServer((request, response) => {
    seen.push([request.url, request.headers['proxy-authorization']].join(' ').trim());
    response.end(name);
  });
  server.on('clientError', (_error, socket) => {
    seen.push('a handshake');
    socket.destroy();
  });
  server.on('connect', (request, socket) => {
    seen.push([request.url, request.headers['proxy-authorization']].join(' ').trim());
    socket.on('error', () => {}).write('HTTP/1.1 200 OK\r\n\r\n');
    socket.pipe(connect(port, '127.0.0.1').on('error', () => {})).pipe(socket);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const { port } = server.address();
  return { seen, port, url: `http://127.0.0.1:${port}` };
}

// Every name resolves to loopback, so a guard that fails lets nothing out.
const OFFLINE = `require('node:dns').lookup = (_name, options, done = options) =>
  options.all ? done(null, [{ address: '127.0.0.1', family: 4 }]) : done(null, '127.0.0.1', 4);`;

/** Runs a command as the config's server, and gives what it printed and the launch's log. */
function served(folder, command, llmUrl, env = {}) {
  return LaunchScope.within(async (scope) => {
    const server = { command: `(${command}) > out; touch done; sleep 60`, cwd: folder, env };
    await startAppServer(scope, server, llmUrl);
    await scope.waitFor('the command', () => existsSync(join(folder, 'done')));
    return { out: readFileSync(join(folder, 'out'), 'utf8').trim().split('\n'), log: scope.log.toString() };
  });
}

it('keeps Node from providers whatever its variables say, and lets it reach other services', async () => {
  const [mock, real, gateway, db] = await Promise.all(['mock', 'real', 'gateway', 'db'].map(aStandIn));
  const root = aFolderWith({
    '.git/HEAD': '',
    '.env': `LLM_URL=http://localhost:${gateway.port}/v1\nDATABASE_URL=${db.url}`,
    'app/child.cjs': `${OFFLINE} fetch('http://api.x.ai:${real.port}').then((r) => r.text()).then(console.log)`,
    'app/app.cjs': `${OFFLINE}
      const { once } = require('node:events');
      const { execFile, execFileSync } = require('node:child_process');
      const at = (host, scheme = 'http') => scheme + '://' + host + ':${real.port}/v1';
      const fetched = (input) => fetch(input).then((r) => r.text());
      const tried = (client, event = 'response') => once(client, event).then(() => 'reached', (e) => e.code);
      (async () => {
        for (const host of ['api.openai.com', 'ai-gateway.vercel.sh', 'us-east5-aiplatform.googleapis.com'])
          console.log(await fetched(new Request(at(host), { method: 'POST', body: 'hi' })));
        console.log(await fetched('${gateway.url}/v1'));
        console.log(await tried(require('node:http').get(at('api.anthropic.com'))));
        console.log(await tried(require('node:https').get(at('api.anthropic.com', 'https'))));
        console.log(await tried(require('node:http2').connect(at('bedrock-runtime.eu-west-1.amazonaws.com')), 'connect'));
        const socket = require('node:net').connect(${real.port}, '127.0.0.1');
        await once(socket, 'connect');
        console.log(await tried(require('node:tls').connect({ socket, servername: 'api.groq.com' }), 'secureConnect'));
        console.log(String(execFileSync(process.execPath, ['child.cjs'], { env: {} })).trim());
        console.log((await require('node:util').promisify(execFile)(process.execPath, ['child.cjs'], { env: {} })).stdout.trim());
        console.log(await fetched('${db.url}'), await fetched('http://db.test:${db.port}'), process.env.TURBO_ENV_MODE);
        process.exit();
      })();`,
  });
  const { out, log } = await served(join(root, 'app'), 'node app.cjs', mock.url);
  expect([real.seen, gateway.seen]).toEqual([[], []]);
  expect(out).toEqual([
    ...Array(4).fill('mock'),
    ...Array(4).fill('ECONNREFUSED'),
    'mock',
    'mock',
    'db db loose',
  ]);
  expect(log).toContain(`refused the server's request to the provider at api.anthropic.com:${real.port}`);
});

it("keeps other programs from providers, and passes the rest on through the user's proxy", async () => {
  const [mock, proxy, gateway, db] = await Promise.all(['mock', 'proxy', 'gateway', 'db'].map(aStandIn));
  const own = proxy.url.replace('//', '//me:pw@');
  withVariables({ http_proxy: own, https_proxy: own, no_proxy: 'localhost,127.0.0.1,.openai.com' });
  const folder = aFolderWith({ '.env.local': `OPENAI_BASE_URL=${gateway.url}/v1` });
  const calls = [
    `--resolve api.openai.com:${gateway.port}:127.0.0.1 http://api.openai.com:${gateway.port}`,
    'https://api.anthropic.com',
    gateway.url,
    'http://db.test/rows',
    '--proxytunnel http://db.test/rows',
    db.url,
    `--proxytunnel ${db.url}`,
    mock.url,
  ];
  const command = calls.map((call) => `curl -sf ${call} || printf no; echo`).join(';');
  const { out, log } = await served(folder, command, mock.url);
  expect(out).toEqual(['no', 'no', 'no', 'proxy', 'proxy', 'db', 'db', 'mock']);
  const login = `Basic ${btoa('me:pw')}`;
  expect(proxy.seen).toEqual([`http://db.test/rows ${login}`, `db.test:80 ${login}`, '/rows']);
  expect([gateway.seen, db.seen]).toEqual([[], ['/', '/']]);
  expect(log).toContain('provider at api.anthropic.com:443');
});

it('holds when a script sets NODE_OPTIONS for itself', async () => {
  const [mock, real] = await Promise.all(['mock', 'real'].map(aStandIn));
  const app = `${OFFLINE} fetch('http://api.openai.com:${real.port}').then((r) => r.text()).then(console.log)`;
  const command = 'NODE_OPTIONS=--max-old-space-size=512 node app.cjs';
  expect((await served(aFolderWith({ 'app.cjs': app }), command, mock.url)).out).toEqual(['mock']);
});

it('lets a server reach a provider whose URL is in server.env', async () => {
  const [mock, embedder] = await Promise.all(['mock', 'embedder'].map(aStandIn));
  const env = { OLLAMA_EMBED_URL: embedder.url };
  const folder = aFolderWith({ '.env': `OLLAMA_EMBED_URL=${embedder.url}` });
  const command = `node -e "fetch('${embedder.url}').then((r) => r.text()).then(console.log)"`;
  expect((await served(folder, command, mock.url, env)).out).toEqual(['embedder']);
});

it("does not tell other users where a server's inspector is", async () => {
  const folder = aFolderWith({
    'app.cjs': "require('fs').writeFileSync('pid', '' + process.pid); setInterval(() => {}, 1000)",
  });
  await LaunchScope.within(async (scope) => {
    await startAppServer(scope, { command: 'node app.cjs', cwd: folder }, 'http://127.0.0.1:1');
    const pidFile = join(folder, 'pid');
    const pid = await scope.waitFor(
      'its id',
      () => existsSync(pidFile) && (Number(readFileSync(pidFile, 'utf8')) || false),
    );
    const { host } = new URL(await scope.server.inspectorUrl(pid));
    expect((await fetch(`http://${host}/json/list`)).status).toBe(404);
  });
});

it.each([
  ['no key', {}],
  ['a token of Vercel that has ended', { '.env.local': 'VERCEL_OIDC_TOKEN=e30.eyJleHAiOjF9.old' }],
])("leads a server that names its model to the AI SDK's gateway to the mock, with %s", async (_, files) => {
  const mock = await aMock({ scenarios: [new ScenarioBuilder('hi').emit('Hello').build()] });
  const app = `require('node:dns').lookup = (name) => { throw new Error(name); };
    require(${JSON.stringify(packagePath('node_modules/ai'))})
      .generateText({ model: 'acme/big', prompt: '[scenario:hi]' })
      .then(({ text }) => console.log(text), ({ message }) => console.log(message));`;
  const { out } = await served(aFolderWith({ ...files, 'app.cjs': app }), 'node app.cjs', mock.url);
  expect(out).toEqual(['Hello']);
});

it.each([
  ['the environment', '', { NODE_OPTIONS: '--require "./my trace.cjs"' }],
  ['a script', `NODE_OPTIONS='-r "./my trace.cjs"'`, {}],
])('hands on one --require where %s has its own, as Next.js joins two', async (_, prefix, env) => {
  const [mock, real] = await Promise.all(['mock', 'real'].map(aStandIn));
  const folder = aFolderWith({
    'my trace.cjs': 'globalThis.loader = module.parent.id',
    'app.cjs': `console.log(process.env.NODE_OPTIONS.match(/--require|-r /g).length);
      require('node:child_process').fork('child.cjs');`,
    'child.cjs': `${OFFLINE} fetch('http://api.openai.com:${real.port}')
      .then((r) => r.text()).then((text) => console.log(text, loader))`,
  });
  expect((await served(folder, `${prefix} node app.cjs`, mock.url, env)).out).toEqual([
    '1',
    'mock internal/preload',
  ]);
});
