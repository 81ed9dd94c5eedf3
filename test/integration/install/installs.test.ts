import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { create } from 'tar';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { findChromium } from '../../../src/adapters/install/chromium.ts';
import { installCodeServer, nodeForCodeServer } from '../../../src/adapters/install/code-server.ts';
import { ensureElectronLibraries } from '../../../src/adapters/install/electron-libraries.ts';
import { ensureNode } from '../../../src/adapters/install/node.ts';
import { productionBuild } from '../../../src/adapters/install/production-build.ts';
import { downloadVsCode } from '../../../src/adapters/install/vscode-desktop.ts';
import { fillDiskAt, ON_LINUX } from '../../support/faults.ts';
import {
  aFolderWith,
  aServer,
  compiled,
  descendantsOf,
  stillRunning,
  writeFiles,
} from '../../support/machine.ts';

const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');
const aNode = (version) => `#!/bin/sh\necho v${version}`;
const PLATFORM = `${process.platform}-${process.arch}`;
const LARGE_BYTES = 1_000_000;

function aTarball(top, files) {
  const cwd = aFolderWith();
  writeFiles(join(cwd, top), files);
  create({ cwd, gzip: true, sync: true, file: join(cwd, 'archive.tgz') }, [top]);
  return readFileSync(join(cwd, 'archive.tgz'));
}

/** Answers from a table of paths. `answers` is given the server's own URL. */
async function aMirror(answers) {
  const mirror = await aServer((request, response) => {
    const answer = table[request.url.split('?')[0]];
    if (typeof answer === 'function') answer(response);
    else if (answer === undefined) response.writeHead(404).end('{}');
    else
      response.end(Buffer.isBuffer(answer) || typeof answer === 'string' ? answer : JSON.stringify(answer));
  });
  const table = answers(mirror.url);
  return mirror;
}

describe('Node for a build', () => {
  const archive = () => aTarball('node-v99.1.0', { 'bin/node': aNode('99.1.0') });
  async function aMachine({ programs = {}, served = archive(), published = served } = {}) {
    const file = `node-v99.1.0-${PLATFORM}.tar.gz`;
    const mirror = await aMirror(() => ({
      '/latest-v99.x/SHASUMS256.txt': `${sha256('')}  node-v99.1.0.pkg\n${sha256(published)}  ${file}\n`,
      [`/latest-v99.x/${file}`]: served,
    }));
    const home = aFolderWith(programs);
    const env = {
      HOME: home,
      PATH: join(home, 'bin'),
      CHATRIG_CACHE: aFolderWith(),
      CHATRIG_NODE_MIRROR: mirror.url,
    };
    return { env, mirror, home };
  }

  it('is one on the machine that fits, wherever a version manager keeps it', async () => {
    const fitting = '.nvm/versions/node/v99.0.0/bin/node';
    const { env, mirror, home } = await aMachine({
      programs: { 'bin/node': aNode('100.0.0'), [fitting]: aNode('99.0.0') },
    });
    expect(await ensureNode('99', { env })).toBe(join(home, fitting));
    expect(mirror.requests).toEqual([]);
  });

  it("is conda-forge's where there is micromamba", async () => {
    const micromamba = `#!/bin/sh\nPATH=/usr/bin:/bin; mkdir -p $3/bin; printf '${aNode('99.2.0')}' > $3/bin/node; chmod +x $3/bin/node`;
    const { env, mirror } = await aMachine({ programs: { 'bin/micromamba': micromamba } });
    expect(readFileSync(await ensureNode('99', { env }), 'utf8')).toContain('99.2.0');
    expect(mirror.requests).toEqual([]);
  });

  it('is downloaded, once, when micromamba cannot help', async () => {
    const { env, mirror } = await aMachine({ programs: { 'bin/micromamba': '#!/bin/sh\nexit 1' } });
    const node = await ensureNode('99', { env });
    expect(readFileSync(node, 'utf8')).toContain('99.1.0');
    expect(await ensureNode('99', { env })).toBe(node);
    expect(mirror.requests).toHaveLength(2);
  });

  it('clears away what an install left when its machine was stopped, but not one under way', async () => {
    const { env } = await aMachine();
    const names = ['.chatrig-installing-new', '.chatrig-installing-old', 'old-entry'];
    writeFiles(env.CHATRIG_CACHE, Object.fromEntries(names.map((name) => [`${name}/part`, ''])));
    for (const name of names.slice(1)) utimesSync(join(env.CHATRIG_CACHE, name), 0, 0);
    await ensureNode('99', { env });
    expect(readdirSync(env.CHATRIG_CACHE)).toEqual([names[0], `node-99-${PLATFORM}`, 'old-entry']);
  });

  it('is refused, and not kept, when its checksum is wrong', async () => {
    const { env } = await aMachine({ published: 'something else' });
    await expect(ensureNode('99', { env })).rejects.toThrow('does not match its published checksum');
    expect(readdirSync(env.CHATRIG_CACHE)).toEqual([]);
  });
});

describe('code-server from a registry', () => {
  async function aRegistry(sendTarball = (response, tarball) => response.end(tarball)) {
    const manifest = { name: 'code-server', version: '9.9.9' };
    const tarball = aTarball('package', {
      'package.json': { ...manifest, engines: { node: '99' }, scripts: { postinstall: 'exit 1' } },
      'lib/vscode/package.json': { dependencies: { '@vscode/ripgrep': 'file:./ripgrep' } },
      'lib/vscode/ripgrep/package.json': { name: '@vscode/ripgrep', version: '1.0.0' },
      'lib/vscode/extensions/package.json': {},
      'large.txt': ' '.repeat(LARGE_BYTES),
    });
    const { url, requests } = await aMirror((self) => ({
      '/code-server': {
        name: 'code-server',
        versions: { '9.9.9': { ...manifest, dist: { tarball: `${self}/a.tgz` } } },
      },
      '/@vscode%2fripgrep-universal': {
        versions: {
          '1.18.0': {
            name: '@vscode/ripgrep-universal',
            version: '1.18.0',
            dist: { tarball: `${self}/rg.tgz` },
          },
        },
      },
      '/rg.tgz': aTarball('package', {
        'package.json': { name: 'rg', version: '1.18.0' },
        [`bin/${PLATFORM}/rg`]: '#!',
      }),
      '/a.tgz': (response) => sendTarball(response, tarball),
    }));
    const npm = {
      npm_config_registry: url,
      npm_config_cache: aFolderWith(),
      npm_config_update_notifier: 'false',
    };
    return {
      env: { PATH: process.env.PATH, HOME: aFolderWith(), CHATRIG_CACHE: aFolderWith(), ...npm },
      requests,
    };
  }

  it('is installed once when two runs ask at the same time, and then needs no network', async () => {
    const { env, requests } = await aRegistry();
    const [root, same] = await Promise.all([
      installCodeServer('9.9.9', { env }),
      installCodeServer('9.9.9', { env }),
    ]);
    expect(same).toBe(root);
    expect(existsSync(join(root, 'lib/vscode/extensions/package-lock.json'))).toBe(true);
    expect(existsSync(join(root, 'lib/vscode/node_modules/@vscode/ripgrep/bin/rg'))).toBe(true);
    expect(readdirSync(env.CHATRIG_CACHE)).toEqual([`code-server-9.9.9-${PLATFORM}`]);
    requests.length = 0;
    expect(await installCodeServer('9.9.9', { env })).toBe(root);
    expect(requests).toEqual([]);
    await expect(nodeForCodeServer(root, { env })).rejects.toThrow('has no out/node/entry.js');
  });

  it('leaves nothing in the cache when interrupted', async () => {
    const stop = new AbortController();
    const { env } = await aRegistry(() => stop.abort(new Error('enough')));
    await expect(installCodeServer('9.9.9', { env, signal: stop.signal })).rejects.toThrow(/^enough$/);
    expect(readdirSync(env.CHATRIG_CACHE)).toEqual([]);
  });

  it('leaves nothing in the cache, and nothing running, when chatrig is killed', async () => {
    const onDownload = vi.fn();
    const { env } = await aRegistry(onDownload);
    const script = `(await import(${compiled('install/code-server.js')})).installCodeServer('9.9.9')`;
    const harness = spawn(process.execPath, ['--input-type=module', '-e', script], { env, stdio: 'ignore' });
    onTestFinished(() => void harness.kill('SIGKILL'));
    await vi.waitFor(() => expect(onDownload).toHaveBeenCalled(), 60_000);
    const pids = descendantsOf(harness.pid).map(({ pid }) => pid);
    expect(pids).not.toEqual([]);
    harness.kill('SIGKILL');
    await vi.waitFor(
      () => expect([stillRunning(pids), readdirSync(env.CHATRIG_CACHE)]).toEqual([[], []]),
      60_000,
    );
  });

  it.runIf(ON_LINUX)('is not kept when one of its files did not fit on the disk', async () => {
    const { env } = await aRegistry();
    fillDiskAt(LARGE_BYTES / 2);
    await expect(installCodeServer('9.9.9', { env })).rejects.toThrow(/Could not install.*EFBIG/);
    expect(readdirSync(env.CHATRIG_CACHE)).toEqual([]);
  });

  it('names a version that does not exist', async () => {
    await expect(installCodeServer('1.2.3', await aRegistry())).rejects.toMatchObject({
      code: 'install',
      log: expect.stringContaining('code-server@1.2.3'),
    });
  });
});

describe('Chromium', () => {
  it('is the one in CHATRIG_CHROMIUM, else the first on the PATH that is not a snap', () => {
    const PATH = aFolderWith({
      chromium: '#!/bin/sh\nexec /snap/bin/chromium',
      'google-chrome': '#!',
      mine: '#!',
    });
    expect(findChromium({ PATH })).toBe(join(PATH, 'google-chrome'));
    expect(findChromium({ PATH, CHATRIG_CHROMIUM: join(PATH, 'mine') })).toBe(join(PATH, 'mine'));
    expect(() => findChromium({ PATH, CHATRIG_CHROMIUM: '/no/such/browser' })).toThrow('CHATRIG_CHROMIUM');
  });
});

describe.runIf(ON_LINUX)("Electron's system libraries, with stand-ins for ldd and apt", () => {
  function aSystem(hasT64) {
    const bin = aFolderWith({
      ldd: '#!/bin/sh\n[ -e "$PATH/installed" ] || echo "libasound.so.2 => not found"',
      'apt-cache': `#!/bin/sh\n${hasT64 ? 'echo "Package: $2"' : 'exit 100'}`,
      'apt-get': '#!/bin/sh\n[ "$1" = update ] || echo "$@" > "$PATH/installed"',
    });
    return { env: { PATH: bin } };
  }
  function asUser(id) {
    const spy = vi.spyOn(process, 'getuid').mockReturnValue(id);
    onTestFinished(() => spy.mockRestore());
  }

  it.each([
    [true, 'libasound2t64'],
    [false, 'libasound2'],
  ])('are named to a user and installed for root (renamed: %s)', async (hasT64, name) => {
    const system = aSystem(hasT64);
    asUser(1000);
    await expect(ensureElectronLibraries('app', system)).rejects.toMatchObject({
      message: 'app needs system libraries that are missing: libasound.so.2.',
      hint: expect.stringContaining(` ${name} `),
    });
    asUser(0);
    await ensureElectronLibraries('app', system);
    expect(readFileSync(join(system.env.PATH, 'installed'), 'utf8')).toContain(` ${name} `);
  });
});

const VSCODE = { code: '#!', 'resources/app/product.json': { applicationName: 'code' } };

describe.runIf(PLATFORM === 'linux-x64')('desktop VS Code from a stand-in for the update service', () => {
  const COMMIT = 'c0ffee0123'.repeat(4);
  const OF_RELEASE = 'decaf01234'.repeat(4);
  async function anUpdateService({ checksum } = {}) {
    const archive = aTarball('VSCode-linux-x64', VSCODE);
    const redirect = (response) =>
      response
        .writeHead(302, { location: 'https://cdn.invalid/a.tar.gz', 'x-sha256': checksum ?? sha256(archive) })
        .end();
    const { url, requests } = await aMirror(() => ({
      '/api/releases/stable': ['1.116.0', '1.115.0'],
      '/api/update/linux-x64/insider/latest': { version: COMMIT },
      '/1.115.0/linux-x64/stable': redirect,
      '/1.116.0/linux-x64/stable': redirect,
      [`/commit:${COMMIT}/linux-x64/insider`]: redirect,
      [`/api/versions/commit:${OF_RELEASE}/linux-x64/stable`]: {
        version: OF_RELEASE,
        productVersion: '1.115.0',
      },
      '/a.tar.gz': archive,
    }));
    // The library's addresses are fixed, so each of its requests is turned to the stand-in.
    const hook = aFolderWith({
      'redirect.cjs': `require('node:https').get = (address, _options, done) =>
        require('node:http').get('${url}' + new URL(address).pathname, done);`,
    });
    const NODE_OPTIONS = `--require ${join(hook, 'redirect.cjs')}`;
    return { env: { PATH: process.env.PATH, CHATRIG_CACHE: aFolderWith(), NODE_OPTIONS }, requests };
  }

  it.each([
    ['1.115.0', '1.115.0'],
    ['stable', '1.116.0'],
    ['insiders', COMMIT],
    [COMMIT, COMMIT],
    [OF_RELEASE, OF_RELEASE],
  ])('%s is downloaded, and cached as %s', async (release, exact) => {
    const { env, requests } = await anUpdateService();
    const executable = join(env.CHATRIG_CACHE, `vscode-${exact}-linux-x64/code`);
    expect(await downloadVsCode(release, { env })).toMatchObject({
      exact,
      app: { executable, mode: 'release' },
    });
    requests.length = 0;
    await downloadVsCode(exact, { env });
    expect(requests).toEqual([]);
  });

  it('fails, keeping nothing, on an unknown version or a wrong checksum', async () => {
    const { env } = await anUpdateService({ checksum: sha256('something else') });
    await expect(downloadVsCode('1.0.0', { env })).rejects.toMatchObject({
      log: expect.stringContaining('Invalid version'),
    });
    await expect(downloadVsCode('1.115.0', { env })).rejects.toMatchObject({
      log: expect.stringContaining('checksum'),
    });
    expect(readdirSync(env.CHATRIG_CACHE)).toEqual([]);
  });
});

describe.runIf(process.platform === 'linux')('a production build, with a stand-in for gulp', () => {
  function aCheckout(gulp) {
    const parent = aFolderWith();
    writeFiles(join(parent, 'made'), VSCODE);
    writeFiles(join(parent, 'vscode'), {
      'product.json': {},
      'src/vs/workbench/a.ts': '',
      'package.json': { scripts: { gulp: './gulp' } },
      gulp: `#!/bin/sh\n${gulp}`,
    });
    return parent;
  }
  const PACKAGE = `[ "$1" = vscode ] && mv ../made ../VSCode-${PLATFORM}`;

  it('packages the checkout that one stands in', async () => {
    const parent = aCheckout(PACKAGE);
    expect(await productionBuild(join(parent, 'vscode/src'))).toBe(join(parent, `VSCode-${PLATFORM}/code`));
  });

  it('fails when gulp does, even though a package is there', async () => {
    const checkout = join(aCheckout(`${PACKAGE}; echo type error; exit 1`), 'vscode');
    await expect(productionBuild(checkout)).rejects.toMatchObject({
      log: expect.stringContaining('type error'),
    });
  });

  it('fails when gulp writes nothing, and outside a checkout', async () => {
    await expect(productionBuild(join(aCheckout('true'), 'vscode'))).rejects.toThrow('holds no VS Code');
    await expect(productionBuild(aFolderWith())).rejects.toMatchObject({ code: 'usage' });
  });
});
