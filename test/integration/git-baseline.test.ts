import { existsSync, readdirSync, readFileSync, utimesSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { buildAtRef } from '../../src/adapters/library/build-at-ref.ts';
import { proposePrepare } from '../../src/adapters/library/init/propose-prepare.ts';
import { bisect, resumeBisect } from '../../src/index.ts';
import { aProject, projectIn } from '../support/cli.ts';
import { aRepository, plantedProject } from '../support/git.ts';
import { aFolderWith, writeFiles } from '../support/machine.ts';

const PREPARE = 'mkdir dist && cp page.txt dist/index.html';
const textOf = (...path) => readFileSync(join(...path), 'utf8');

function atRef(folder, ref, { name = 'dist', prepare = PREPARE, ...options } = {}, request = {}) {
  return buildAtRef({ name, options: { cwd: folder, ...options } }, ref, {
    options: { prepare, ...request },
    config: { folder },
  });
}

function twoVersions() {
  const repository = aRepository();
  const first = repository.commit('one', { 'page.txt': 'old', '.gitignore': 'dist' });
  repository.git('tag', 'v1');
  repository.commit('two', { 'page.txt': 'new' });
  return { ...repository, first };
}

function cloneOf({ folder }, ...flags) {
  const parent = aRepository();
  parent.git('clone', '--quiet', ...flags, pathToFileURL(folder).href, 'clone');
  return join(parent.folder, 'clone');
}

beforeEach(() => void vi.stubEnv('CHATRIG_CACHE', aFolderWith()));
afterEach(() => void vi.unstubAllEnvs());

describe('a build at a git ref', () => {
  it('is made elsewhere, and leaves every file of the repository as it was, also within a git hook', async () => {
    const repository = twoVersions();
    writeFiles(repository.folder, { 'page.txt': 'staged', 'dist/index.html': 'mine' });
    repository.git('add', 'page.txt');
    writeFiles(repository.folder, { 'page.txt': 'not staged' });
    const before = repository.everything();
    vi.stubEnv('GIT_INDEX_FILE', join(repository.folder, '.git/index'));
    vi.stubEnv('GIT_DIR', join(repository.folder, '.git'));
    const prepare = `${PREPARE} && git config core.hooksPath x && git describe --tags --dirty > dist/version`;
    const { name, label } = await atRef(repository.folder, 'v1', { prepare });
    expect([textOf(name, 'index.html'), textOf(name, 'version')]).toEqual(['old', 'v1\n']);
    expect(label).toBe(`v1@${repository.first.slice(0, 7)}`);
    expect(repository.everything()).toEqual(before);
  });

  it("is worked with its own commit's selectors, and with those that only the newer config has", async () => {
    const { folder, commit } = aRepository();
    const name = 'chatrig.config.jsonc';
    const old = { input: '#box', response: '.old', stop: '#dropped' };
    const surface = { input: '#box', response: '.new', busy: '.added' };
    const first = commit('one', { 'page.txt': 'old', [name]: JSON.stringify({ surface: old }) });
    commit('two', { [name]: JSON.stringify({ surface }) });
    const project = { options: { prepare: PREPARE }, config: { folder, path: join(folder, name) } };
    const { options } = await buildAtRef({ name: 'dist', options: { cwd: folder, surface } }, first, project);
    expect(options.surface).toEqual({ ...surface, response: '.old' });
  });

  it('is built once for a commit and a command, also by two runs at once', async () => {
    const { folder, first } = twoVersions();
    const said = [];
    const build = (ref, prepare) => atRef(folder, ref, { prepare }, { onStatus: (line) => said.push(line) });
    const [one, other] = await Promise.all([build('v1', PREPARE), build(first, PREPARE)]);
    expect([one.name, said.length]).toEqual([other.name, 1]);
    expect((await build('v1', `${PREPARE} && true`)).name).not.toBe(one.name);
  });

  it('is removed once it has not been used for two weeks', async () => {
    const { folder } = twoVersions();
    const [stale, fresh] = [await atRef(folder, 'v1'), await atRef(folder, 'main')];
    utimesSync(join(dirname(stale.name), '.git/chatrig-ready'), 1, 1);
    await atRef(folder, 'main', { prepare: `${PREPARE} && true` });
    expect([existsSync(stale.name), existsSync(fresh.name)]).toEqual([false, true]);
  });

  it('takes the server and the extensions of the repository from there, and no others', async () => {
    const repository = aRepository();
    repository.commit('one', { 'apps/chat/server.js': 'old', 'apps/chat/ext/main.js': 'old' });
    const folder = writeFiles(join(repository.folder, 'apps/chat'), { 'server.js': 'new', '.env': 'secret' });
    const outside = aFolderWith();
    const { name, options } = await atRef(folder, 'HEAD', {
      name: 'http://localhost:{port}/',
      prepare: 'cp "$CHATRIG_WORKING_TREE/apps/chat/.env" .',
      server: { command: 'node server.js', cwd: folder },
      extensions: [join(folder, 'ext'), outside],
    });
    expect(name).toBe('http://localhost:{port}/');
    expect(['server.js', '.env'].map((file) => textOf(options.server.cwd, file))).toEqual(['old', 'secret']);
    expect(options.extensions).toEqual([join(options.server.cwd, 'ext'), outside]);
  });

  it("is not built or served with the working tree's own tools, also where the config is newer than the commit", async () => {
    const { folder: root } = twoVersions();
    const folder = join(writeFiles(root, { 'perf/chatrig.config.jsonc': {} }), 'perf');
    vi.stubEnv('VIRTUAL_ENV', join(root, '.venv'));
    vi.stubEnv('PATH', `${root}/.venv/bin:${process.env.PATH}`);
    const prepare = 'cd .. && mkdir dist && echo "$VIRTUAL_ENV:$PATH" > dist/seen';
    const { name, options } = await atRef(folder, 'v1', { name: '../dist', prepare, server: { cwd: root } });
    const venv = join(dirname(name), '.venv');
    expect(textOf(name, 'seen').split(':').slice(0, 2)).toEqual([venv, `${venv}/bin`]);
    expect(textOf(name, 'seen')).not.toContain(root);
    expect(options.server.env.PATH.split(':').slice(0, 2)).toEqual([`${venv}/bin`, `${root}/.venv/bin`]);
  });

  it('comes from a shallow clone that has the commit, and from one without the old files', async () => {
    const origin = twoVersions();
    origin.git('config', 'uploadpack.allowFilter', 'true');
    expect(textOf((await atRef(cloneOf(origin, '--depth=1'), 'HEAD')).name, 'index.html')).toBe('new');
    expect(textOf((await atRef(cloneOf(origin, '--filter=blob:none'), 'v1')).name, 'index.html')).toBe('old');
  });

  it('is refused with the cause and the remedy', async () => {
    const origin = twoVersions();
    origin.git('branch', 'release');
    const { folder } = origin;
    const refusals = [
      [() => atRef(aFolderWith(), 'main'), /not in a git repository/, /--baseline-build/],
      [() => atRef(folder, 'mian'), /no branch, tag or commit "mian"/, /spelling/],
      [() => atRef(folder, '--output=x'), /no branch, tag or commit/, /spelling/],
      [() => atRef(cloneOf(origin), 'release'), /no branch/, /origin\/release/],
      [() => atRef(cloneOf(origin, '--depth=1'), 'HEAD~1'), /shallow/, /fetch-depth: 0/],
      [() => atRef(folder, 'v1', { prepare: 'true' }), /no dist at \w{7} after "prepare"/, /npm run build/],
      [
        () => atRef(folder, 'v1', { name: aFolderWith(), server: { cwd: folder } }),
        /same at every/,
        /server/,
      ],
      [() => atRef(folder, 'v1', { name: 'code-server@4.139.1' }), /same at every commit/, /extension/],
      [
        () => atRef(folder, 'v1', { name: 'demo', server: { cwd: folder } }),
        /same at every commit/,
        /server/,
      ],
    ];
    for (const [attempt, message, hint] of refusals)
      await expect(attempt()).rejects.toMatchObject({
        code: 'usage',
        message: expect.stringMatching(message),
        hint: expect.stringMatching(hint),
      });
  });

  it('is not kept when its build fails, which shows its log', async () => {
    const { folder } = twoVersions();
    const prepare = `mkdir dist && echo no compiler && test -f "$CHATRIG_WORKING_TREE/mended"`;
    await expect(atRef(folder, 'v1', { prepare })).rejects.toMatchObject({
      code: 'install',
      message: expect.stringMatching(/"prepare" at \w{7} exited with code 1/),
      log: expect.stringContaining('no compiler'),
    });
    writeFiles(folder, { mended: '' });
    expect(readdirSync((await atRef(folder, 'v1', { prepare })).name)).toEqual([]);
  });
});

it('init proposes to prepare a checkout by what is committed, and not by what installing chatrig left', async () => {
  const manifest = { 'package.json': { scripts: { build: 'vite build' } } };
  const proposedFor = (committed, others = {}) => {
    const repository = aRepository();
    repository.commit('one', committed);
    return proposePrepare(writeFiles(repository.folder, others));
  };
  expect(await proposedFor({ ...manifest, 'pnpm-lock.yaml': '' })).toBe(
    'pnpm install --frozen-lockfile && pnpm run build',
  );
  expect(await proposedFor(manifest, { 'package-lock.json': {} })).toBe('npm install && npm run build');
  expect(
    await proposedFor({ 'index.html': '' }, { 'package.json': {}, 'package-lock.json': {} }),
  ).toBeUndefined();
});

it.each([
  [
    'pnpm-lock.yaml',
    'importers:\n  apps/web:\n',
    'pnpm install --frozen-lockfile && pnpm --filter "{.}..." run --if-present build',
  ],
  ['pnpm-lock.yaml', 'importers:\n  apps/web-2: {}\n', 'npm install && npm run build'],
  ['package-lock.json', '{"packages": {\n  "apps/web": {} } }', 'npm ci --prefix ../.. && npm run build'],
  ['yarn.lock', '# yarn lockfile v1', 'yarn install --frozen-lockfile && yarn run build'],
])(
  "init proposes to prepare a workspace's package by the root's %s, if that covers it",
  async (lock, text, line) => {
    const { folder, commit } = aRepository();
    commit('one', {
      [lock]: text,
      'package.json': { workspaces: ['apps/*'] },
      'apps/web/package.json': { scripts: { build: 'vite build' } },
    });
    expect(await proposePrepare(join(folder, 'apps/web'))).toBe(line);
  },
);

it('the commands refuse two baselines, and a bisection with nothing to search', async () => {
  const repository = aRepository();
  repository.commit('one', plantedProject());
  const said = async (line, project = projectIn(repository.folder)) => {
    const { code, stderr } = await project.run(line);
    return `${code} ${stderr}`;
  };
  expect(await said('leak --baseline-ref main --baseline-build dist')).toMatch(/^2 .*two baselines/);
  expect(await said('bisect --good main')).toMatch(/^2 .*HEAD has no commit that main lacks/);
  expect(await said('bisect --resume .', aProject())).toMatch(/^2 .*no bisect-results.json/);
});

it('a bisection asks for its secret when it is resumed', async () => {
  const { folder, commit } = aRepository();
  const { surface } = plantedProject()['chatrig.config.jsonc'];
  const good = commit('one', { 'chatrig.config.jsonc': { build: 'dist', prepare: 'false', surface } });
  commit('two');
  const [out, config, settings] = [aFolderWith(), join(folder, 'chatrig.config.jsonc'), { apiKey: 'hush' }];
  await expect(bisect({ config, good, scenarios: ['text-only'], out, settings })).rejects.toThrow(
    '"prepare"',
  );
  expect(textOf(out, 'bisect-results.json')).not.toContain('hush');
  await expect(resumeBisect(out)).rejects.toThrow('"settings.apiKey" holds a secret');
  await expect(resumeBisect(out, { settings })).rejects.toThrow('"prepare"');
});

it.each([
  ['chatrig.config.jsonc', { build: 'dist', prepare: 'false', settings: { plain: true } }],
  ['setup.mjs', 'export default () => 2;'],
  ['.env', 'PLAIN=1'],
])('a bisection is not resumed after a change of %s', async (name, content) => {
  const { folder, commit } = aRepository();
  const surface = { ...plantedProject()['chatrig.config.jsonc'].surface, setup: 'setup.mjs' };
  const config = { build: 'dist', prepare: 'false', surface };
  const good = commit('one', {
    'chatrig.config.jsonc': config,
    'setup.mjs': 'export default () => 1;',
    '.gitignore': '.env',
  });
  commit('two');
  const out = aFolderWith();
  const stopped = bisect({
    config: join(folder, 'chatrig.config.jsonc'),
    good,
    scenarios: ['text-only'],
    out,
  });
  await expect(stopped).rejects.toThrow('"prepare"');
  await expect(resumeBisect(out)).rejects.toThrow('"prepare"');
  writeFiles(folder, { [name]: content });
  await expect(resumeBisect(out)).rejects.toThrow(/Cannot resume: .* has changed/);
});
