import { execFileSync } from 'node:child_process';
import { basename, dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { ElectronLauncher } from '../../../src/adapters/electron/electron-launcher.ts';
import { resolveBuild } from '../../../src/adapters/hosts/resolve-build.ts';
import { unpackagedApp } from '../../../src/adapters/install/desktop-layout.ts';
import { ensureStockElectron } from '../../../src/adapters/install/stock-electron.ts';
import { listeningAddresses, ON_LINUX } from '../../support/faults.ts';
import { canFetch, launched, UNUSED_LLM, watchForRemains, withVariables } from '../../support/launching.ts';
import { aFolderWith, aServer, descendantsOf, writeFiles } from '../../support/machine.ts';

// Stands in for VS Code's main process: it shows a splash screen and then a workbench, and reports
// how it was started. It reads the storage with a SQLite other than the one that wrote it.
const MAIN = `
  const { app, BrowserWindow, safeStorage } = require('electron');
  const fs = require('node:fs');
  const option = (name) => process.argv.find((arg) => arg.startsWith('--' + name + '='))?.split('=')[1];
  const report = { argv: process.argv, env: process.env, userData: app.getPath('userData') };
  if (option('inspect-extensions')) {
    const data = option('user-data-dir');
    const database = new (require('node:sqlite').DatabaseSync)(data + '/User/globalStorage/state.vscdb');
    report.storage = Object.fromEntries(database.prepare('SELECT * FROM ItemTable').all().map((row) => [row.key, row.value]));
    report.settings = JSON.parse(fs.readFileSync(data + '/User/settings.json'));
    report.extensions = fs.readdirSync(option('extensions-dir'));
    require('node:child_process').spawn('node', ['--inspect=' + option('inspect-extensions'), '-e', 'setInterval(() => {}, 1000)'], { detached: true });
  }
  app.whenReady().then(async () => {
    if (process.platform === 'linux') safeStorage.setUsePlainTextEncryption(true);
    report.secrets = Object.entries(report.storage ?? {}).filter(([key]) => key.startsWith('secret://'))
      .map(([key, value]) => [key, safeStorage.decryptString(Buffer.from(JSON.parse(value).data))]);
    await new BrowserWindow().loadURL('data:text/html,splash');
    fs.writeFileSync(app.getPath('temp') + '/main.html',
      '<div class="monaco-workbench"><div class="part editor"></div></div><script>report = ' + JSON.stringify(report) + '</script>');
    new BrowserWindow().loadFile(app.getPath('temp') + '/main.html');
  });`;

const CLI = `
  const folder = process.argv[process.argv.indexOf('--extensions-dir') + 1] + '/github.copilot-chat-0.40.0';
  require('node:fs').mkdirSync(folder);
  require('node:fs').writeFileSync(folder + '/package.json',
    JSON.stringify({ publisher: 'GitHub', name: 'copilot-chat', version: '0.40.0', engines: { vscode: '*' } }));`;

const APP = {
  'package.json': { name: 'stand-in', version: '1.115.0', main: 'out/main.js' },
  'out/main.js': MAIN,
};
const PRODUCT = { applicationName: 'code-oss', nameLong: 'Code - OSS' };
const electron = await ensureStockElectron();

/** A packaged VS Code, whose executable runs the real Electron. */
function aPackagedVsCode(cli) {
  const root = aFolderWith();
  const code = writeFiles(join(root, 'resources/app'), {
    ...APP,
    'product.json': PRODUCT,
    'out/cli.js': cli,
  });
  return writeFiles(root, {
    'code-oss': `#!/bin/sh\n[ -n "$ELECTRON_RUN_AS_NODE" ] && exec "${electron}" "$@"\nexec "${electron}" "${code}" "$@"`,
  });
}

describe('an Electron app', () => {
  it('gets the mock, the settings and a display, in a profile of its own, and stays offline', async () => {
    const [local, foreign] = await Promise.all(
      ['127.0.0.1', '127.0.0.2'].map((host) => aServer((_, reply) => reply.end(), host)),
    );
    withVariables({ DISPLAY: '', USERS_OWN_TOKEN: 'not for the host' });
    const expectNoRemains = watchForRemains();
    const launcher = new ElectronLauncher({
      app: unpackagedApp(electron, aFolderWith(APP)),
      env: { API: '{llmUrl}/v1' },
      windowSelector: '.editor',
    });
    const app = await launched(launcher, { settings: { size: 3 } });

    const { env, userData } = await app.page.evaluate('report');
    expect(env).toMatchObject({
      CHATRIG_LLM_URL: UNUSED_LLM,
      CHATRIG_SETTINGS: '{"size":3}',
      API: `${UNUSED_LLM}/v1`,
    });
    expect(env).not.toHaveProperty('USERS_OWN_TOKEN');
    for (const folder of [userData, env.HOME]) expect(folder).toContain(process.env.TMPDIR);
    if (ON_LINUX) {
      expect.soft(listeningAddresses(descendantsOf().map(({ pid }) => pid))).toEqual([]);
      // Its display refuses a client that has no cookie: the answer to this greeting starts with 0.
      const client = `import socket; s = socket.socket(socket.AF_UNIX); s.connect('\\0/tmp/.X11-unix/X${env.DISPLAY.slice(1)}')
s.send(b'l\\0\\x0b' + bytes(9)); print(s.recv(1)[0])`;
      expect(String(execFileSync('python3', ['-c', client])).trim()).toBe('0');
    }
    expect(await app.page.evaluate('[innerWidth, innerHeight]')).toEqual([1440, 900]);
    expect([await canFetch(app.page, local.url), await canFetch(app.page, foreign.url)]).toEqual([
      true,
      false,
    ]);
    await app.page.evaluate('void setTimeout(() => { for (;;); })');
    await app.close();
    expectNoRemains();
  });

  it('does not reach the provider in its .env file from its main process', async () => {
    const [mock, real] = await Promise.all(
      ['mock', 'real'].map((name) => aServer((_, reply) => reply.end(name))),
    );
    const main = `const { app, BrowserWindow } = require('electron');
      process.loadEnvFile();
      app.whenReady().then(() => fetch(process.env.OPENAI_BASE_URL)).then((reply) => reply.text())
        .then((text) => new BrowserWindow().loadURL('data:text/html,' + text));`;
    const folder = aFolderWith({ ...APP, 'out/main.js': main, '.env': `OPENAI_BASE_URL=${real.url}` });
    const launcher = new ElectronLauncher({ app: unpackagedApp(electron, folder) });
    const { page } = await launched(launcher, { llmUrl: mock.url });
    expect(await page.textContent('body')).toBe('mock');
  });

  it('fails at once, with its log, when it exits before showing a window', async () => {
    const expectNoRemains = watchForRemains();
    const folder = aFolderWith({ ...APP, 'out/main.js': 'console.error("no licence"); process.exit(5)' });
    await expect(
      launched(new ElectronLauncher({ app: unpackagedApp(electron, folder) })),
    ).rejects.toMatchObject({
      message: expect.stringContaining('The app exited with code 5'),
      log: expect.stringContaining('no licence'),
    });
    expectNoRemains();
  });

  it('has its Electron downloaded if npm has left that to the first start, and is not taken for a page', async () => {
    const withInstaller = (source) =>
      resolveBuild(aFolderWith({ ...APP, 'index.html': '', 'node_modules/electron/install.js': source }))
        .launcher;
    const download = `const fs = require('node:fs'); fs.symlinkSync(${JSON.stringify(dirname(electron))}, __dirname + '/dist');
      fs.writeFileSync(__dirname + '/path.txt', ${JSON.stringify(basename(electron))});`;
    expect(await withInstaller(download).identify()).toMatchObject({
      product: 'stand-in 1.115.0',
      mode: 'dev',
    });
    await expect(withInstaller('process.exit(1)').identify()).rejects.toMatchObject({
      hint: expect.stringContaining('node node_modules/electron/install.js'),
    });
  });

  it('leaves nothing when aborted while no window comes', async () => {
    const expectNoRemains = watchForRemains();
    const launcher = new ElectronLauncher({
      app: unpackagedApp(electron, aFolderWith({ ...APP, 'out/main.js': '' })),
    });
    await expect(launched(launcher, { signal: AbortSignal.timeout(1500) })).rejects.toMatchObject({
      name: 'TimeoutError',
    });
    expectNoRemains();
  });
});

describe('a stand-in for desktop VS Code', () => {
  it('gets Copilot Chat, seeded storage, settings, the workspace and an inspector port when packaged', async () => {
    withVariables({ CHATRIG_CACHE: aFolderWith() });
    const { launcher } = resolveBuild(aPackagedVsCode(CLI), {
      storage: { mine: 'é' },
      extensionState: { 'a.b': { secrets: { key: 'clé' } } },
      env: { KEY: 'sk-private' },
    });
    expect(await launcher.identify()).toMatchObject({
      product: 'Code - OSS 1.115.0',
      mode: 'production',
      fingerprint: expect.stringMatching(/^(?!.*sk-private).*copilot-chat@0\.40\.0/),
      released: false,
    });
    const expectNoRemains = watchForRemains();
    const app = await launched(launcher, { settings: { 'chat.mcp.enabled': true } });

    const report = await app.page.evaluate('report');
    expect(report.extensions).toEqual(['github.copilot-chat']);
    expect(report.storage).toMatchObject({ builtinChatExtensionEnablementMigration: 'true', mine: 'é' });
    expect(report.settings).toMatchObject({
      'chat.mcp.enabled': true,
      'github.copilot.advanced.debug.overrideCapiUrl': UNUSED_LLM,
    });
    expect(report.secrets).toEqual([['secret://{"extensionId":"a.b","key":"key"}', 'clé']]);
    expect(report.argv).not.toContain('--use-inmemory-secretstorage');
    expect(report.argv).toContain(`--folder-uri=${pathToFileURL(app.workspace.path)}`);
    // VS Code would take a bare word for the value of a switch that it does not know, as on macOS.
    expect(report.argv.slice(2).filter((arg) => !arg.startsWith('--'))).toEqual([]);
    expect(report.argv).toContain('--enable-smoke-test-driver');
    expect(report.env.IS_SCENARIO_AUTOMATION).toBe('1');
    expect(report.env).not.toHaveProperty('VSCODE_DEV');
    expect(await app.extensionHostInspectorUrl()).toMatch(/^ws:\/\/127\.0\.0\.1:\d+\//);
    await app.close();
    expectNoRemains();
  });

  it('runs from its checkout with the dev variables and its own Copilot Chat, and for E2E not in smoke-test mode', async () => {
    const checkout = aFolderWith({
      ...APP,
      'product.json': PRODUCT,
      'src/vs/workbench/a.ts': '',
      'extensions/copilot/package.json': {},
      '.build/electron/code-oss': `#!/bin/sh\nexec "${electron}" "$@"`,
    });
    const { launcher } = resolveBuild(checkout, { showsNotifications: true });
    const before = await launcher.identify();
    expect(before.mode).toBe('dev');
    const report = await (await launched(launcher)).page.evaluate('report');
    expect(report.env).toMatchObject({ VSCODE_DEV: '1', VSCODE_CLI: '1', NODE_ENV: 'development' });
    expect(report.argv).toContain('--disable-extension=vscode.vscode-api-tests');
    expect(report.argv).not.toContain('--enable-smoke-test-driver');
    expect(report.settings).toMatchObject({ 'window.dialogStyle': 'custom', 'window.menuStyle': 'custom' });
    expect(report.extensions).toEqual([]);
    writeFiles(checkout, { 'out/vs/changed.js': '' });
    expect((await launcher.identify()).fingerprint).not.toBe(before.fingerprint);
  });

  it('says so and goes on when it is a fork that cannot install Copilot Chat', async () => {
    withVariables({ CHATRIG_CACHE: aFolderWith() });
    const said = [];
    await resolveBuild(aPackagedVsCode('process.exit(1)'), {
      onStatus: (line) => said.push(line),
    }).launcher.identify();
    expect(said.at(-1)).toContain('Going on without Copilot Chat');
  });
});
