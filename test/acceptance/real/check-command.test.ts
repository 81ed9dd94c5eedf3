import { expect, it } from 'vitest';
import { DEMO_SURFACE } from '../../../src/adapters/host/surfaces/surface-for.ts';
import { CHECK_DEFECTS, idsWith } from '../../support/check-defects.ts';
import { aProject } from '../../support/cli.ts';

const IDS = Object.keys(CHECK_DEFECTS);
/** Their defects would hide another's: a spare request takes the scripted fault, and a view that never follows has no place to hold. */
const APART = ['one-request', 'follows-stream', 'rests-when-idle', 'stop-cancels', 'switch-chats'];

it('the clean demo passes every check, in one launch', async () => {
  const project = aProject({
    'chatrig.config.jsonc': {
      build: 'demo',
      surface: { ...DEMO_SURFACE, setup: 'count.mjs' },
    },
    'count.mjs': `import { appendFileSync } from 'node:fs';
      export default () => appendFileSync('launches', 'x');`,
  });
  const { code, stdout, stderr } = await project.run('check --out run');
  expect(idsWith('pass', project.json('run/check-results.json')), stdout).toEqual(IDS);
  expect([code, stderr, project.text('launches')]).toEqual([0, '', 'x']);
  expect(stdout.match(/^ok +\S+/gm)).toHaveLength(IDS.length);
  expect(project.temporaryFiles()).toEqual([]);
});

it('each defect fails its check, with a bug report', async () => {
  const project = aProject();
  const others = IDS.filter((id) => !APART.includes(id));
  // They mostly wait, so they run side by side.
  const groups = [APART, others.slice(0, 7), others.slice(7)].map(async (ids, index) => {
    const build = `demo:${ids.map((id) => CHECK_DEFECTS[id]).join('+')}`;
    const checks = ids.map((id) => `--check ${id}`).join(' ');
    const { code, stdout } = await project.run(`check -b ${build} ${checks} --timeout 15 --out ${index}`);
    const found = project
      .json(`${index}/check-results.json`)
      .checks.filter(({ evidence }) => evidence.cases.some(({ status }) => status === 'fail'));
    expect([code, found.map(({ id }) => id)], stdout).toEqual([1, ids]);
    expect(stdout).toContain(`chatrig check --build ${build} --timeout 15 --check ${ids[0]}\n`);
    expect(project.text(`${index}/report.html`)).toContain('src="data:image/png;base64,iVBOR');
  });
  await Promise.all(groups);

  const again = await project.run('report 0');
  expect([again.code, again.stdout]).toEqual([
    1,
    expect.stringMatching(/^one-request +FAIL +A message asked/m),
  ]);
});

it('lists the checks, and refuses an unknown one before it launches anything', async () => {
  const project = aProject({ 'chatrig.config.jsonc': { checks: { readable: 'off' } } });
  const listed = JSON.parse((await project.run('check --list --json')).stdout);
  expect(listed.map(({ id }) => id)).toEqual(IDS);
  expect(listed[1]).toMatchObject({ id: 'readable', state: 'off' });
  expect(await project.run('check --check recover')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Did you mean "recovers"?'),
  });
});
