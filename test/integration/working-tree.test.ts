import {
  cpSync,
  existsSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  rmSync,
  symlinkSync,
  utimesSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import which from 'which';
import { partOf } from '../../src/adapters/github/verdict-comment.ts';
import { buildAtRef } from '../../src/adapters/library/build-at-ref.ts';
import { sourcePathOf } from '../../src/adapters/source-maps/source-path.ts';
import { projectIn } from '../support/cli.ts';
import { aRepository, plantedProject, variantFile } from '../support/git.ts';
import { aFolderWith, stillRunning, writeFiles } from '../support/machine.ts';

const textOf = (...path) => readFileSync(join(...path), 'utf8');

/** The root of the checkout. With no ref, it is of the working tree. */
async function built({ folder }, prepare, ref = undefined) {
  const project = { options: { prepare }, config: { folder } };
  return (await buildAtRef({ name: '.', options: { cwd: folder } }, ref, project)).name;
}

function anApp(files = {}) {
  const repository = aRepository();
  repository.commit('one', { 'page.txt': 'old', '.gitignore': 'dist\n.env*\nlocal\n', ...files });
  return repository;
}

beforeEach(() => void vi.stubEnv('CHATRIG_CACHE', aFolderWith()));
afterEach(() => void vi.unstubAllEnvs());

describe('a build of the working tree', () => {
  it('has every change but for ignored files, and leaves the repository as it was', async () => {
    const app = anApp({ gone: '', 'kept.log': '', 'run.sh': '#!/bin/sh\ncat page.txt > built' });
    writeFiles(app.folder, { 'page.txt': 'new', 'added/é file': '', 'dist/stale': '' });
    rmSync(join(app.folder, 'gone'));
    symlinkSync('added', join(app.folder, 'link'));
    const before = app.everything();
    const root = await built(app, './run.sh && git describe --always');
    expect(readdirSync(root).sort().join(' ')).toBe(
      '.git .gitignore added built kept.log link page.txt run.sh',
    );
    expect([textOf(root, 'built'), readlinkSync(join(root, 'link'))]).toEqual(['new', 'added']);
    expect(app.everything()).toEqual(before);
  });

  it("is kept by its content, which a commit and a run's results do not change", async () => {
    const app = anApp();
    const first = await built(app, 'true');
    writeFiles(app.folder, { 'page.txt': 'new' });
    const edited = await built(app, 'true');
    app.commit('two');
    writeFiles(app.folder, { 'out/events.jsonl': '', 'out/junit.xml': '', 'out/failures/a.png': '' });
    expect(await built(app, 'true')).toBe(edited);
    expect(edited).not.toBe(first);
    writeFiles(app.folder, { 'page.txt': 'old' });
    expect(await built(app, 'true')).toBe(first);
  });

  it('has a submodule as it is, also where `prepare` updates it', async () => {
    const app = anApp();
    app.git('-c', 'protocol.file.allow=always', 'submodule', 'add', anApp().folder, 'libs/ui');
    app.commit('two');
    aRepository(join(app.folder, 'libs/ui')).commit('moved on', { 'page.txt': 'committed' });
    writeFiles(app.folder, { 'libs/ui/page.txt': 'new' });
    expect(textOf(await built(app, 'git submodule update --init'), 'libs/ui/page.txt')).toBe('new');
  });

  it('goes after an hour, once ten others have been used', async () => {
    const app = anApp();
    const first = await built(app, 'true');
    const usedAt = new Date(Date.now() - 2 * 3600_000);
    utimesSync(join(first, '.git/chatrig-ready'), usedAt, usedAt);
    await built(app, 'true 1');
    expect(existsSync(first)).toBe(true);
    for (let index = 0; index < 10; index += 1) writeFiles(dirname(first), { [`${index}/file`]: '' });
    utimesSync(join(dirname(first), '0'), 0, 0);
    await built(app, 'true 2');
    await built(app, 'true 3');
    expect([existsSync(first), existsSync(join(dirname(first), '0'))]).toEqual([false, true]);
  });

  it('names its files from the root of the repository', async () => {
    const root = await built(anApp(), 'true');
    expect(sourcePathOf(`file://${root}/packages/ui.js`, `${root}/app`).file).toBe('packages/ui.js');
  });
});

describe.each([
  ['the working tree', undefined],
  ['a commit', 'main'],
])('a checkout of %s', (_, ref) => {
  it('has no dot folder in its path, from which Express would send no file', async () => {
    const home = aFolderWith();
    for (const name of ['CHATRIG_CACHE', 'XDG_CACHE_HOME']) vi.stubEnv(name, '');
    vi.stubEnv('HOME', home);
    const root = await built(anApp(), 'true', ref);
    expect(root.slice(home.length)).toMatch(/^\/[^.]+$/);
    expect(sourcePathOf(`file://${root}/ui.js`).file).toBe('ui.js');
  });

  it.each([
    ['that the user has', ['--recurse-submodules'], 'true'],
    [
      'with a relative URL, once `prepare` fetches it',
      [],
      'git -c protocol.file.allow=always submodule update --init',
    ],
  ])('has a submodule %s', async (_, flags, prepare) => {
    const [origin, library, runner] = [anApp(), anApp(), aRepository()];
    const local = ['-c', 'protocol.file.allow=always'];
    origin.git(...local, 'submodule', 'add', `../${basename(library.folder)}`, 'libs/ui');
    origin.commit('two');
    runner.git(...local, 'clone', ...flags, origin.folder, 'clone');
    const root = await built({ folder: join(runner.folder, 'clone') }, prepare, ref);
    expect(textOf(root, 'libs/ui/page.txt')).toBe('old');
  });

  describe.skipIf(!which.sync('git-lfs', { nothrow: true }))('with Git LFS', () => {
    function anLfsApp() {
      vi.stubEnv('GIT_CONFIG_GLOBAL', join(aFolderWith(), 'config'));
      aRepository().git('lfs', 'install', '--skip-repo');
      return anApp({ '.gitattributes': '*.png filter=lfs -text', 'logo.png': 'a picture' });
    }

    it('has the content where the clone has pointers, and downloads nothing into the clone', async () => {
      const [origin, runner] = [anLfsApp(), aRepository()];
      vi.stubEnv('GIT_LFS_SKIP_SMUDGE', '1');
      runner.git('clone', pathToFileURL(origin.folder).href, 'clone');
      vi.stubEnv('GIT_LFS_SKIP_SMUDGE', '0');
      // Git LFS leaves an empty file there when git only compares.
      const files = () => runner.everything().filter(([path]) => !path.includes('/lfs/tmp/'));
      const before = files();
      const root = await built({ folder: join(runner.folder, 'clone') }, 'true', ref);
      expect(textOf(root, 'logo.png')).toBe('a picture');
      expect(files()).toEqual(before);
    });

    it('needs no remote for what the clone has', async () => {
      expect(textOf(await built(anLfsApp(), 'true', ref), 'logo.png')).toBe('a picture');
    });
  });

  it('gets the ignored .env files as they are now, unless `prepare` sees to them', async () => {
    const app = anApp({ 'server/main.js': '' });
    for (const value of ['A=1', 'A=2']) {
      writeFiles(app.folder, { 'server/.env.local': value, '.env/bin/python': '' });
      expect(textOf(await built(app, 'cat server/.e* > seen', ref), 'seen')).toBe(value);
    }
    expect(readdirSync(join(await built(app, 'touch server/.env', ref), 'server'))).not.toContain(
      '.env.local',
    );
  });

  it.each([
    ['cp "$CHATRIG_WORKING_TREE/local/my key" seen', {}],
    ['cat "$CHATRIG_WORKING_TREE"/local/my* > seen', {}],
    ['(cd "$CHATRIG_WORKING_TREE" && cat local/*) > seen', {}],
    ['sh copy.sh', { 'copy.sh': 'cp -r $CHATRIG_WORKING_TREE/local . && cat local/* > seen' }],
  ])('is built again once a file has changed that it took by: %s', async (prepare, files) => {
    const app = anApp(files);
    for (const value of ['one', 'other']) {
      writeFiles(app.folder, { 'local/my key': value });
      expect(textOf(await built(app, prepare, ref), 'seen')).toBe(value);
    }
  });

  it('is kept while the file that it took is the same', async () => {
    const app = anApp();
    const prepare = 'cp "$CHATRIG_WORKING_TREE/local/key" .';
    writeFiles(app.folder, { 'local/key': '' });
    const first = await built(app, prepare, ref);
    writeFiles(app.folder, { 'local/other': '' });
    expect(await built(app, prepare, ref)).toBe(first);
  });
});

it('check finds a fault that was never built, and so does the command in its report', async () => {
  const app = aRepository();
  app.commit('Start', plantedProject());
  cpSync(join(app.folder, 'src'), join(app.folder, 'dist'), { recursive: true });
  writeFiles(app.folder, variantFile('transparent-text'));
  const project = projectIn(app.folder);
  const run = (line) => project.run(`${line} --out out`);
  const CHECK = 'check --check readable --baseline-ref main';

  expect((await run(CHECK)).code).toBe(1);
  const { build, checks } = project.json('out/check-results.json');
  expect(build.label).toBe('dist');
  const again = await run(checks[0].evidence.command.replace('chatrig ', ''));
  expect(again).toMatchObject({ code: 1, stderr: expect.not.stringContaining('running:') });
  const LEAK = 'leak -s text-only --iterations 2 --baseline-ref main';
  for (const line of [`${CHECK} --no-prepare`, `${LEAK} --build dist`]) {
    const warning = expect.stringContaining('The build is the same as main@');
    expect(await run(`${line} --ci`)).toMatchObject({ code: 0, stderr: warning, stdout: warning });
    const summary = project.text('out/ci-summary.md');
    const comment = partOf({
      names: [],
      variant: [],
      label: '',
      summary,
      warnings: [],
      commit: '',
      runUrl: '',
    });
    expect([comment.text, project.text('out/report.html')]).toEqual([warning, warning]);
  }
});

it('kill -9 during a checkout leaves nothing running', async () => {
  const app = aRepository();
  app.commit('Start', { ...plantedProject(), '.gitattributes': 'build.js filter=slow' });
  const pids = join(aFolderWith(), 'pids');
  app.git('config', 'filter.slow.smudge', `echo $$ $PPID > ${pids}; exec sleep 60`);
  const { child } = projectIn(app.folder).start('check --baseline-ref main --build src');
  await vi.waitFor(() => expect(textOf(pids)).toMatch(/\n/), { timeout: 60_000 });
  child.kill('SIGKILL');
  const started = textOf(pids).split(' ').map(Number);
  await vi.waitFor(() => expect(stillRunning(started)).toEqual([]), { timeout: 20_000 });
});
