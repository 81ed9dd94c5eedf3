import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { aProject } from '../support/cli.ts';

const shared = process.env.CHATRIG_SHARED;

function benchAgainstFixed(name, variant, scenario) {
  const project = aProject();
  for (const [side, each] of Object.entries({ test: variant, baseline: 'fixed' }))
    execFileSync(join(shared, 'cases/build'), [name, each, project.path(side)]);
  const config = join(shared, 'cases/chatrig.config.jsonc');
  return project.run([
    'bench',
    '--config',
    config,
    '-b',
    'test',
    '--baseline-build',
    'baseline',
    '-s',
    scenario,
  ]);
}

describe.skipIf(!shared)('publicly reported bugs (needs CHATRIG_SHARED)', () => {
  it.each([
    ['bad', 1, /^REGRESSION/m],
    ['fixed', 0, /^PASS/m],
  ])('typing-long-thread, %s against fixed, exits %i', async (variant, exit, verdict) => {
    const { code, stdout } = await benchAgainstFixed('typing-long-thread', variant, 'type-in-long-thread');
    expect({ code, stdout }).toEqual({ code: exit, stdout: expect.stringMatching(verdict) });
  });
});

describe.skipIf(!shared)('a real quadratic bug in a Markdown library (needs CHATRIG_SHARED)', () => {
  const runOnCase = async (flags) => {
    const project = aProject();
    for (const variant of ['bad', 'fixed'])
      execFileSync(join(shared, 'cases/build'), ['remend-quadratic', variant, project.path(variant)]);
    const config = join(shared, 'cases/chatrig.config.jsonc');
    const { code } = await project.run([
      ...'bench -b bad --baseline-build fixed --out run'.split(' '),
      '--config',
      config,
      ...flags,
    ]);
    return { code, ...project.json('run/results.json') };
  };

  it('is a regression on the built-in scenarios, with that library first in the blame', async () => {
    const { code, blame, blamedPackages } = await runOnCase([]);
    expect([code, blame[0].package, blamedPackages[0].package]).toEqual([1, 'remend', 'remend']);
  });

  it('grows faster than linear, and its fix does not', async () => {
    const file = join(shared, 'cases/remend-quadratic/scenario.json');
    const { growth } = await runOnCase([
      '--scenario-file',
      file,
      ...'-s remend-quadratic --scale 1,2,4 --runs 2 --no-blame'.split(' '),
    ]);
    expect([...new Set(growth.filter(({ isSteep }) => isSteep).map(({ side }) => side))]).toEqual(['test']);
  });
});

describe.skipIf(!shared)("highlight.js's listener leak (needs CHATRIG_SHARED)", () => {
  async function check(variant) {
    const project = aProject();
    const inCases = (name) => join(shared, 'cases', name);
    execFileSync(inCases('build'), ['hljs-listener-leak', variant, project.path('site')], { stdio: 'pipe' });
    const files = [
      '--config',
      inCases('chatrig.config.jsonc'),
      '--scenario-file',
      inCases('hljs-listener-leak/scenario.json'),
    ];
    const { code } = await project.run([
      ...'leak -b site -s hljs-listener-leak --iterations 3 --out run'.split(' '),
      ...files,
    ]);
    return { code, ...project.json('run/leak-results.json') };
  }

  it('is named by its event, target, handler and source', async () => {
    const { code, suspects } = await check('bad');
    expect(code).toBe(1);
    expect(suspects[0]).toMatchObject({
      listener: { event: 'DOMContentLoaded', target: 'window', handler: 'boot()' },
      source: expect.stringMatching(/^highlight\.js\/lib\/core\.js:\d+$/),
    });
  });

  it('is gone in the fixed version', async () => {
    expect((await check('fixed')).code).toBe(0);
  });
});
