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
