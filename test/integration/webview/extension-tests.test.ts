import { join } from 'node:path';
import { expect, it } from 'vitest';
import { runExtensionTests } from '../../../src/webview.ts';
import { watchForRemains } from '../../support/launching.ts';
import { aFolderWith } from '../../support/machine.ts';
import { aManifest } from '../../support/sample-extension.ts';

function anExtensionWithTests() {
  const folder = aFolderWith({
    'package.json': aManifest('greeter'),
    'main.js': `exports.activate = () => require('vscode').commands.registerCommand('greeter.open', () => 'hello');`,
    'test/index.js': `exports.run = async () => {
      const greeting = await require('vscode').commands.executeCommand('greeter.open');
      console.log('It said %s', greeting);
      require('node:assert').equal(greeting, process.env.GREETING, 'The greeting is wrong');
    };`,
  });
  // With no ending, as the template of `yo code` gives it.
  return { extensionDevelopmentPath: folder, extensionTestsPath: join(folder, 'test/index') };
}

it('runs a suite on code-server, passes its output on, and leaves nothing', async () => {
  const paths = anExtensionWithTests();
  const expectNoRemains = watchForRemains();
  const output = [];
  await runExtensionTests({
    ...paths,
    extensionTestsEnv: { GREETING: 'hello' },
    onOutput: (line) => output.push(line),
  });
  expect(output).toContainEqual(expect.stringContaining('It said hello'));
  expectNoRemains();
});

it('rejects with the failure of a suite on code-server', async () => {
  await expect(
    runExtensionTests({ ...anExtensionWithTests(), extensionTestsEnv: { GREETING: 'bye' } }),
  ).rejects.toThrow('The greeting is wrong');
});

it('refuses a suite that is not there before anything starts', async () => {
  await expect(
    runExtensionTests({ ...anExtensionWithTests(), extensionTestsPath: 'no/such' }),
  ).rejects.toThrow(/does not exist.\nCompile it first/);
});

// A script stands in for the desktop build, so this shows only what @vscode/test-electron starts it with.
it.runIf(process.platform === 'linux')(
  'hands a desktop build the suite, and takes its exit code',
  async () => {
    const desktop = aFolderWith({
      code: '#!/bin/sh\necho "$@"\nexit "$CODE"\n',
      'resources/app/package.json': { name: 'code', version: '1.100.0' },
      'resources/app/product.json': {
        nameLong: 'Visual Studio Code',
        applicationName: 'code',
        quality: 'stable',
      },
      'resources/app/out/main.js': '',
    });
    const paths = anExtensionWithTests();
    const output = [];
    const run = (CODE) =>
      runExtensionTests({
        ...paths,
        build: join(desktop, 'code'),
        extensionTestsEnv: { CODE },
        onOutput: (line) => output.push(line),
      });
    await run('0');
    expect(output[0]).toContain(`--extensionTestsPath=${paths.extensionTestsPath}`);
    expect(output[0]).toMatch(/--user-data-dir=\S*chatrig-/);
    await expect(run('1')).rejects.toThrow('The extension tests failed.');
  },
);
