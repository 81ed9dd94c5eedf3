import { spawnSync } from 'node:child_process';
import { cpSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { packagePath } from '../../src/adapters/system/package-path.ts';
import { aFolderWith } from '../support/machine.ts';

const GUARD_FILES = [
  'package.json',
  'biome.json',
  '.gitignore',
  'tsconfig.json',
  'scripts/no-unseeded-random.grit',
  'src/core/tsconfig.json',
];

/** Runs the project's own lint or type check over one file in a copy of the core. */
function check(tool, source) {
  const folder = aFolderWith({
    'src/core/candidate.ts': `${source}\n`,
    'src/adapters/thing.ts': 'export const thing = 1;\n',
  });
  for (const file of GUARD_FILES) cpSync(packagePath(file), join(folder, file));
  symlinkSync(packagePath('node_modules'), join(folder, 'node_modules'), 'junction');
  const args =
    tool === 'lint'
      ? ['@biomejs/biome/bin/biome', 'lint', '--error-on-warnings', 'src/core']
      : ['typescript/bin/tsc', '-p', 'src/core'];
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    [packagePath('node_modules', args[0]), ...args.slice(1)],
    { cwd: folder, encoding: 'utf8' },
  );
  return { status, output: stdout + stderr };
}

describe('the guard of the core', () => {
  it.each(['lint', 'types'])('lets pure code through its %s', (tool) => {
    expect(check(tool, 'export const larger = Math.max(1, 2);').status).toBe(0);
  });

  it.each([
    ['lint', "export { readFile } from 'node:fs';", /noNodejsModules|noRestrictedImports/],
    ['lint', "export { chromium } from 'playwright';", /noRestrictedImports/],
    ['lint', "export { thing } from '../adapters/thing.ts';", /must not know its adapters/],
    ['lint', 'export const now = Date.now();', /Use the Clock port/],
    ['lint', 'export const coin = Math.random();', /randomness is seeded/],
    ['lint', "console.log('x');", /noConsole/],
    ['types', "export const bytes = Buffer.from('x');", /Cannot find name 'Buffer'/],
    ['types', 'export const page = document.title;', /Cannot find name 'document'/],
  ])('rejects by its %s: %s', (tool, source, reason) => {
    expect(check(tool, source)).toEqual({
      status: expect.toSatisfy((status) => status > 0),
      output: expect.stringMatching(reason),
    });
  });
});
