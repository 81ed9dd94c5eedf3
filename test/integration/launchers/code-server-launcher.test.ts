import { createWriteStream, existsSync, readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { expect, it, vi } from 'vitest';
import yazl from 'yazl';
import { resolveBuild } from '../../../src/adapters/hosts/resolve-build.ts';
import { installCodeServer, PINNED_CODE_SERVER } from '../../../src/adapters/install/code-server.ts';
import { stopNetworkEvents } from '../../../src/adapters/launch/chromium-page.ts';
import { MockServerLlm } from '../../../src/adapters/mock-server/mock-server-llm.ts';
import { SystemClock } from '../../../src/adapters/system/system-clock.ts';
import { withOwnVersions } from '../../../src/adapters/vscode/vscode-extensions.ts';
import { listeningAddresses, ON_LINUX } from '../../support/faults.ts';
import { launched, watchForRemains, withVariables } from '../../support/launching.ts';
import { aFolderWith, aServer, descendantsOf, readJson, stillRunning } from '../../support/machine.ts';

const SCOPES = ['application', 'machine', 'window', 'resource'];
const manifest = (name, more) => ({
  name,
  publisher: 'test',
  version: '1.0.0',
  engines: { vscode: '^1.90.0' },
  ...more,
});

// Reports what an extension sees from inside the host.
const PROBE = `
  const vscode = require('vscode');
  exports.activate = async (context) => {
    const settings = vscode.workspace.getConfiguration('probe');
    const reaches = (port, host) => new Promise((resolve) =>
      require('node:net').connect(port, host).on('connect', () => resolve(true)).on('error', () => resolve(false)));
    const report = {
      settings: ${JSON.stringify(SCOPES)}.map((scope) => settings.get(scope)),
      approves: vscode.workspace.getConfiguration().get('chat.tools.global.autoApprove'),
      stored: [context.globalState.get('port'), await context.secrets.get('key')],
      env: process.env,
      pid: process.pid,
      inspector: require('node:inspector').url(),
      logs: require('node:path').dirname(context.logUri.fsPath),
      folder: vscode.workspace.workspaceFolders[0].uri.fsPath,
      hasPacked: Boolean(vscode.extensions.getExtension('test.packed')),
      reaches: await Promise.all(JSON.parse(process.env.TARGETS).map((target) => reaches(...target))),
      shellPid: await vscode.window.createTerminal().processId,
    };
    require('node:fs').writeFileSync(process.env.REPORT, JSON.stringify(report));
  };`;

async function aVsix(packageJson) {
  const path = join(aFolderWith(), 'packed.vsix');
  const zip = new yazl.ZipFile();
  zip.addBuffer(Buffer.from(JSON.stringify(packageJson)), 'extension/package.json');
  zip.end();
  await pipeline(zip.outputStream, createWriteStream(path));
  return path;
}

it('code-server starts private and offline, with its settings and extensions, and leaves nothing', async ({
  onTestFinished,
}) => {
  const properties = Object.fromEntries(SCOPES.map((scope) => [`probe.${scope}`, { type: 'string', scope }]));
  const probe = aFolderWith({
    'package.json': manifest('probe', {
      main: 'main.js',
      activationEvents: ['*'],
      contributes: { configuration: { properties } },
    }),
    'main.js': PROBE,
  });
  const reportFile = join(aFolderWith(), 'report.json');
  // Only Linux answers on 127.0.0.2, which the host treats as foreign.
  const hosts = process.platform === 'linux' ? ['127.0.0.1', '127.0.0.2'] : ['127.0.0.1'];
  const targets = await Promise.all(hosts.map(async (host) => [(await aServer(() => {}, host)).port, host]));
  const llm = await new MockServerLlm({ clock: new SystemClock() }).serve([]);
  onTestFinished(() => llm.close());
  const said = [];
  const { launcher } = resolveBuild(PINNED_CODE_SERVER, {
    extensions: [probe, await aVsix(manifest('packed'))],
    extensionState: { 'test.probe': { globalState: { port: '{llmPort}' }, secrets: { key: 'clé' } } },
    onStatus: (line) => said.push(line),
    env: { REPORT: reportFile, TARGETS: JSON.stringify(targets) },
  });
  expect(await launcher.identify()).toMatchObject({
    product: `VS Code 1.139.1 + ${basename(probe)} + packed.vsix`,
    mode: 'release',
    released: false,
  });
  withVariables({ USERS_OWN_TOKEN: 'not for the host' });
  const expectNoRemains = watchForRemains();

  const settings = Object.fromEntries(SCOPES.map((scope) => [`probe.${scope}`, `{llmUrl}/${scope}`]));
  Object.assign(settings, { 'editor.fontSize': 15, 'chat.editor.fontSize': 15, 'chat.editor.fontSzie': 15 });
  const app = await launched(launcher, { llmUrl: llm.url, settings });
  expect(said.filter((line) => line.startsWith('Warning'))).toEqual([expect.stringContaining('fontSzie')]);
  expect(await app.page.locator('.monaco-workbench').isVisible()).toBe(true);
  const requestsSeen = [];
  app.page.on('request', (request) => requestsSeen.push(request.url()));
  await app.page.evaluate(() => fetch('/healthz').then((reply) => reply.text()));
  const report = await vi.waitFor(() => readJson(reportFile), 120_000);

  expect(report.settings).toEqual(SCOPES.map((scope) => `${llm.url}/${scope}`));
  // VS Code reads this one from the machine's settings alone.
  expect(report.approves).toBe(true);
  expect(report.stored).toEqual([Number(new URL(llm.url).port), 'clé']);
  expect(report.hasPacked).toBe(true);
  expect(report.folder).toBe(app.workspace.path);
  expect(existsSync(join(report.folder, 'README.md'))).toBe(true);
  expect(report.env).not.toHaveProperty('USERS_OWN_TOKEN');
  expect(report.env.HOME).toContain(process.env.TMPDIR);
  expect(report.reaches).toEqual([true, false].slice(0, hosts.length));
  expect(await app.extensionHostInspectorUrl()).toBe(report.inspector);
  expect((await fetch(`http://${new URL(report.inspector).host}/json/list`)).status).toBe(404);
  // Log lines that reach no file stay in the heap.
  expect(readdirSync(report.logs)).toContain('remoteexthost.log');
  expect(requestsSeen.filter((url) => url.endsWith('/healthz'))).toEqual([]);
  if (ON_LINUX) {
    const addresses = listeningAddresses(descendantsOf().map(({ pid }) => pid));
    expect(new Set(addresses)).toEqual(new Set(['loopback']));
  }
  const updatesAtOnce = () => Promise.race([ServiceWorkerRegistration.prototype.update.call(true), false]);
  expect(await app.page.evaluate(updatesAtOnce)).toBeTruthy();
  const withoutPassword = await fetch(app.page.url(), { redirect: 'manual' });
  expect(withoutPassword.headers.get('location')).toContain('login');

  expect(stillRunning([report.pid, report.shellPid])).toHaveLength(2);
  await app.close();
  expect(stillRunning([report.pid, report.shellPid])).toEqual([]);
  expect(existsSync(join(probe, 'main.js'))).toBe(true);
  expectNoRemains();
});

it('an install given by path is not taken for the release, and an aborted launch of it leaves nothing', async () => {
  const root = await installCodeServer(PINNED_CODE_SERVER.replace('code-server@', ''));
  expect(await resolveBuild(PINNED_CODE_SERVER).launcher.identify()).toMatchObject({ released: true });
  const { launcher } = resolveBuild(root);
  expect(await launcher.identify()).toMatchObject({
    label: root,
    product: 'VS Code 1.139.1',
    released: false,
  });
  const expectNoRemains = watchForRemains();
  await expect(launched(launcher, { signal: AbortSignal.timeout(1000) })).rejects.toMatchObject({
    name: 'TimeoutError',
  });
  expectNoRemains();
});

it("a change in Playwright's internals is reported, and not taken for success", async () => {
  expect(await stopNetworkEvents({ _connection: {} })).toBe(false);
});

it('an extension that VS Code would skip is refused before anything starts', async () => {
  const identify = (...extensions) => resolveBuild(PINNED_CODE_SERVER, { extensions }).launcher.identify();
  const good = aFolderWith({ 'package.json': manifest('same') });
  await expect(identify('/no/such/extension')).rejects.toThrow('does not exist');
  await expect(identify(aFolderWith({ 'package.json': { name: 'a' } }))).rejects.toThrow(
    'is not an extension',
  );
  await expect(identify(await aVsix({ name: 'a' }))).rejects.toThrow('is not an extension');
  await expect(identify(join(good, 'package.json'))).rejects.toThrow('Cannot unpack');
  await expect(identify(good, await aVsix(manifest('same')))).rejects.toThrow('given twice');
  const own = await aVsix(manifest('same'));
  expect(await withOwnVersions([good], [own])).toEqual([own]);
  expect(await withOwnVersions([good], [])).toEqual([good]);
});
