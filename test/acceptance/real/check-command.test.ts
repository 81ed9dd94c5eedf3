import { expect, it } from 'vitest';
import { DEMO_SURFACE } from '../../../src/adapters/hosts/surface-for.ts';
import { packagePath } from '../../../src/adapters/system/package-path.ts';
import { builtInChecks } from '../../../src/core/check/built-in/index.ts';
import { CHECK_DEFECTS, idsWith } from '../../support/check-defects.ts';
import { aProject } from '../../support/cli.ts';

const IDS = Object.keys(CHECK_DEFECTS);
const ALL_IDS = builtInChecks.map(({ id }) => id);
/** The first two have defects that would hide another's. The rest are here to share the time out. */
const APART = ['one-request', 'follows-stream', 'stop-cancels', 'switch-chats', 'rests-when-idle'];

it('the clean demo passes the checks of its defects, with no launch but those that a pixel ratio takes', async () => {
  const project = aProject({
    'chatrig.config.jsonc': {
      build: packagePath('dist/demo'),
      surface: { ...DEMO_SURFACE, setup: 'count.mjs' },
    },
    'count.mjs': `import { appendFileSync } from 'node:fs';
      export default () => appendFileSync('launches', 'x');`,
  });
  const { code, stdout, stderr } = await project.run(
    `check --out run ${IDS.map((id) => `--check ${id}`).join(' ')}`,
  );
  expect(idsWith('pass', project.json('run/check-results.json')), stdout).toEqual(IDS);
  // The set-up also runs after the one reload.
  expect([code, stderr, project.text('launches')]).toEqual([0, '', 'xxxx']);
  expect(stdout.match(/^ok +\S+/gm)).toHaveLength(IDS.length);
  expect(project.temporaryFiles()).toEqual([]);
});

it('each defect fails its check, with a bug report', async () => {
  const project = aProject();
  const others = IDS.filter((id) => ![...APART, 'recovers'].includes(id));
  // They mostly wait, so they run side by side.
  const groups = [APART, others, ['recovers']].map(async (ids, index) => {
    // A chat that stays busy is waited for five times.
    const timeout = `--timeout ${ids.includes('recovers') ? 5 : 10}`;
    const build = `demo:${ids.map((id) => CHECK_DEFECTS[id]).join('+')}`;
    const checks = ids.map((id) => `--check ${id}`).join(' ');
    const { code, stdout } = await project.run(`check -b ${build} ${checks} ${timeout} --out ${index}`);
    const found = project
      .json(`${index}/check-results.json`)
      .checks.filter(({ evidence }) => evidence.cases.some(({ status }) => status === 'fail'));
    expect([code, found.map(({ id }) => id)], stdout).toEqual([1, ids]);
    expect(stdout).toContain(`chatrig check --build ${build} ${timeout} --check ${ids[0]}\n`);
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
  expect(listed.map(({ id }) => id)).toEqual(ALL_IDS);
  expect(listed[1]).toMatchObject({ id: 'readable', state: 'off' });
  expect(await project.run('check --check recover')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Did you mean "recovers"?'),
  });
});
