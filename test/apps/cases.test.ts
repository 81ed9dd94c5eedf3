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
  it('is a regression, with that library first in the blame', async () => {
    const project = aProject();
    for (const variant of ['bad', 'fixed'])
      execFileSync('bash', [`${shared}/cases/build`, 'remend-quadratic', variant, project.path(variant)]);
    const { code } = await project.run([
      ...'bench -b bad --baseline-build fixed -s remend-quadratic --runs 4 --out run'.split(' '),
      ...[
        '--config',
        `${shared}/cases/chatrig.config.jsonc`,
        '--scenario-file',
        `${shared}/cases/remend-quadratic/scenario.json`,
      ],
    ]);
    const { blame, blamedPackages } = project.json('run/results.json');
    expect([code, blame[0].package, blamedPackages[0].package]).toEqual([1, 'remend', 'remend']);
  });
});
