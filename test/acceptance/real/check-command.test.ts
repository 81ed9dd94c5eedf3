import { expect, it } from 'vitest';
import { DEMO_SURFACE } from '../../../src/adapters/hosts/surface-for.ts';
import { packagePath } from '../../../src/adapters/system/package-path.ts';
import { builtInChecks } from '../../../src/core/check/built-in/index.ts';
import { CHECK_DEFECTS, idsWith } from '../../support/check-defects.ts';
import { aProject } from '../../support/cli.ts';

const IDS = Object.keys(CHECK_DEFECTS);
const ALL_IDS = builtInChecks.map(({ id }) => id);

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

it('a defect fails its check, with a bug report that the log gives again', async () => {
  const project = aProject();
  const line = 'check --build demo:clears-draft --check keeps-draft';
  const { code, stdout } = await project.run(`${line} --out run`);
  expect([code, stdout]).toEqual([1, expect.stringContaining(`chatrig ${line}\n`)]);
  expect(project.text('run/report.html')).toContain('src="data:image/png;base64,iVBOR');
  expect(await project.run('report run')).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/^keeps-draft +FAIL/m),
  });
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
