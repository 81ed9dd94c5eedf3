import { expect, it } from 'vitest';
import { packagePath } from '../../src/adapters/system/package-path.ts';
import { aProject } from '../support/cli.ts';

it.each([
  ['the review and pull request commands', 'chatrig.config.jsonc', 'review'],
  ["the sample's webview", 'fixtures/sample-extension/chatrig.config.jsonc', 'ask'],
])('the shipped scenario of %s passes on VS Code', async (_, config, filter) => {
  const { code, stdout } = await aProject().run(['e2e', 'run', filter, '--config', packagePath(config)]);
  expect(stdout).toContain('1 passed, 0 failed');
  expect(code).toBe(0);
});
