import { cpSync } from 'node:fs';
import { expect, it } from 'vitest';
import { packagePath } from '../../../src/adapters/system/package-path.ts';
import { CHAT_DEFECTS, idsFaulted, idsWith, ONLY_IN_PAGES } from '../../support/check-defects.ts';
import { aProject } from '../../support/cli.ts';
import { plantedChats } from '../../support/planted.ts';

const CONTROLS = ['question', 'regenerate', 'edit', 'deleteChat', 'copy', 'approve', 'deny'];
const flagsFor = (ids) => ids.map((id) => `--check ${id}`).join(' ');

it('init finds the controls that show on hover, and the checks that need a page find their defects', async () => {
  const project = aProject();
  plantedChats(project.folder);
  expect((await project.run('init')).code).toBe(0);
  expect(Object.keys(project.json('chatrig.config.jsonc').surface)).toEqual(
    expect.arrayContaining([...CONTROLS, 'copyCode']),
  );

  const ids = [...ONLY_IN_PAGES, 'copies-exactly'];
  const [clean, broken] = await Promise.all([
    project.run(`check --out clean ${flagsFor(ids)}`),
    project.run(
      `check --out run --timeout 10 --setting defect=${ids.map((id) => CHAT_DEFECTS[id]).join('+')} ${flagsFor(ids)}`,
    ),
  ]);
  expect(idsWith('pass', project.json('clean/check-results.json')), clean.stdout).toEqual(ids);
  const results = project.json('run/check-results.json');
  expect([broken.code, idsFaulted(results)], broken.stdout).toEqual([1, ids]);
  const [{ timeline, trace }] = results.checks[1].evidence.cases;
  expect(timeline.every(({ picture }) => picture)).toBe(true);
  expect(project.text(`run/${trace}`)).toMatch(/^PK/);
  expect(project.text('run/report.html')).toContain('src="data:image/jpeg;base64,/9j/');
});

it('init finds icons in menus, Edit in the main box and Delete behind a question, and each of them works', async () => {
  const project = aProject();
  cpSync(packagePath('fixtures/contrary-chat'), project.folder, { recursive: true });
  expect((await project.run('init')).code).toBe(0);
  expect(Object.keys(project.json('chatrig.config.jsonc').surface)).toEqual(expect.arrayContaining(CONTROLS));

  const ids = ['regenerates', 'edits-message', 'tool-approval', 'sends-while-busy'];
  const [checked, explored] = await Promise.all([
    project.run(`check --out run ${flagsFor(ids)}`),
    project.run('explore --budget 10s --seed 1 --out search'),
  ]);
  expect(idsWith('pass', project.json('run/check-results.json')), checked.stdout).toEqual(ids);
  expect([explored.code, explored.stdout]).toEqual([
    0,
    expect.stringMatching(/^Covered$.*^PASS +0 findings/ms),
  ]);
});
