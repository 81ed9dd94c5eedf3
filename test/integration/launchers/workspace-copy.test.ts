import { existsSync, readFileSync, rmSync, statSync, symlinkSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { copyWorkspace } from '../../../src/adapters/launch/workspace-copy.ts';
import { hashFiles } from '../../../src/adapters/system/folder-hash.ts';
import { aFolderWith, writeFiles } from '../../support/machine.ts';

it('a workspace is restored after any change, and what is right is not touched', async () => {
  const source = aFolderWith({
    same: '1',
    edited: '2',
    'gone/deep': '3',
    'now-a-folder': '4',
    'now-a-link': '5',
  });
  const outside = aFolderWith({ kept: 'mine' });
  const { path, restore } = await copyWorkspace(source, join(aFolderWith(), 'copy'));
  utimesSync(join(path, 'same'), 1, 1);
  for (const name of ['gone', 'now-a-folder', 'now-a-link']) rmSync(join(path, name), { recursive: true });
  writeFiles(path, { edited: '9', 'added/file': '', 'now-a-folder/file': '' });
  symlinkSync(join(outside, 'kept'), join(path, 'now-a-link'));

  await restore();
  expect(await hashFiles([path])).toBe(await hashFiles([source]));
  expect(existsSync(join(path, 'added'))).toBe(false);
  expect(statSync(join(path, 'same')).mtimeMs).toBe(1000);
  expect(readFileSync(join(outside, 'kept'), 'utf8')).toBe('mine');
});

it("a workspace's links to folders work in the copy, and none leads to the user's files", async () => {
  const [source, outside] = [aFolderWith({ 'src/a': 'inside' }), aFolderWith({ b: 'outside' })];
  const links = { alias: join(source, 'src'), shared: outside, loop: '.', around: '..', broken: 'nowhere' };
  for (const [name, target] of Object.entries(links)) symlinkSync(target, join(source, name));
  symlinkSync(source, join(outside, 'back'));
  const { path, restore } = await copyWorkspace(source, join(aFolderWith(), 'copy'));
  const read = (...paths) => paths.map((each) => readFileSync(each, 'utf8'));

  writeFiles(path, { 'alias/a': 'edited', 'shared/b': 'edited' });
  expect(read(`${path}/src/a`, `${source}/src/a`, `${outside}/b`)).toEqual(['edited', 'inside', 'outside']);
  rmSync(join(path, 'alias'));
  await restore();
  expect(read(`${path}/alias/a`, `${path}/shared/b`)).toEqual(['inside', 'outside']);
});
