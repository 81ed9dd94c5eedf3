import semver from 'semver';
import { expect, it } from 'vitest';
import { checkPlaywrightVersion } from '../../src/adapters/playwright/options.ts';
import { packagePath } from '../../src/adapters/system/package-path.ts';
import { readJson } from '../support/machine.ts';

it('refuses a Playwright that cannot filter by visibility, at the install and in a test', () => {
  const range = readJson(packagePath('package.json')).peerDependencies['@playwright/test'];
  expect(['1.50.1', '1.51.0'].map((version) => semver.satisfies(version, range))).toEqual([false, true]);
  expect(() => checkPlaywrightVersion('1.50.1')).toThrow('1.51 or later');
  expect(() => checkPlaywrightVersion('1.51.0')).not.toThrow();
});
