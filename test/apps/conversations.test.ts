import { cpSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { packagePath } from '../../src/adapters/system/package-path.ts';
import { builtInChecks } from '../../src/core/check/built-in/index.ts';
import { init } from '../../src/index.ts';
import { CHAT_DEFECTS, idsFaulted, idsWith } from '../support/check-defects.ts';
import { aProject, projectIn } from '../support/cli.ts';
import { plantedChats } from '../support/planted.ts';

describe('the planted page with stored chats, from init alone', () => {
  const folder = mkdtempSync(join(tmpdir(), 'chatrig-chats-'));
  beforeAll(() => init({ config: join(plantedChats(folder), 'chatrig.config.jsonc') }));
  afterAll(() => rmSync(folder, { recursive: true }));

  async function run(command) {
    const project = projectIn(folder);
    const { code, stdout } = await project.run(`${command} --out run`);
    return { code, stdout, results: project.json(`run/${command.split(' ')[0]}-results.json`) };
  }

  it('passes every check', async () => {
    const { stdout, results } = await run('check');
    expect(idsWith('pass', results), stdout).toEqual(builtInChecks.map(({ id }) => id));
  });

  it.each(Object.entries(CHAT_DEFECTS))('has %s find %s', async (id, defect) => {
    expect(idsFaulted((await run(`check --setting defect=${defect} --check ${id}`)).results)).toEqual([id]);
  });

  it('raises no finding in a search', async () => {
    const { code, stdout } = await run('explore');
    expect(code, stdout).toBe(0);
  });

  const longer = readFileSync(packagePath('fixtures/planted-chats/defects.txt'), 'utf8').match(
    /^\S+(?= \| B )/gm,
  );

  it.each(longer)(
    'has a search find %s, with a replay that passes without it',
    { timeout: 1_800_000 },
    async (defect) => {
      // A seed may miss.
      const search = (seed) => run(`explore --seed ${seed} --setting defect=${defect}`);
      const { results } = await search(1).then((first) => (first.code === 1 ? first : search(2)));
      const [{ steps, replay }] = results.findings;
      expect(steps.length).toBeLessThanOrEqual(12);
      cpSync(join(folder, 'run', replay), join(folder, 'finding.json'));
      const codeWith = async (flags) => (await run(`explore --replay finding.json${flags}`)).code;
      expect([await codeWith(` --setting defect=${defect}`), await codeWith('')]).toEqual([1, 0]);
    },
  );
});

it('a page with the opposite habits has no fault, in the checks or in a search', async () => {
  const project = aProject();
  cpSync(packagePath('fixtures/contrary-chat'), project.folder, { recursive: true });
  for (const command of ['init', 'check --out run', 'explore']) {
    const { code, stdout } = await project.run(command);
    expect(code, stdout).toBe(0);
  }
  expect(idsFaulted(project.json('run/check-results.json'))).toEqual([]);
});
