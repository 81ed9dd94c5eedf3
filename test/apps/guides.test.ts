import { execSync, spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'jsonc-parser';
import { expect, it } from 'vitest';
import { packagePath } from '../../src/adapters/system/package-path.ts';
import { aRepository, plantedProject } from '../support/git.ts';
import { readJson, writeFiles } from '../support/machine.ts';
import { examplesIn } from '../support/manual.ts';

const CONFIG = 'chatrig.config.jsonc';

/** A committed npm package with chatrig installed. */
function aPackage(files, fill = () => {}) {
  const { folder, commit } = aRepository();
  fill(folder);
  writeFiles(folder, { ...files, '.gitignore': 'node_modules\n.chatrig\n' });
  execSync('npm install --package-lock-only --no-audit', { cwd: folder });
  commit('Start');
  mkdirSync(join(folder, 'node_modules/.bin'), { recursive: true });
  symlinkSync(packagePath('dist/adapters/cli/main.js'), join(folder, 'node_modules/.bin/chatrig'));
  return folder;
}

function aWebApp() {
  const { [CONFIG]: config, ...files } = plantedProject();
  const folder = aPackage({
    ...files,
    'package.json': { type: 'module', scripts: { build: 'node build.js' } },
  });
  execSync('npm run build', { cwd: folder });
  return { folder, config };
}

/** Runs each of the page's commands, and adds to the config what the page does. Gives all that they printed. */
function follow(page, folder) {
  return examplesIn(page).flatMap(({ language, code, file }) => {
    const path = join(folder, CONFIG);
    if (file === CONFIG)
      writeFiles(folder, { [CONFIG]: { ...(existsSync(path) && readJson(path)), ...parse(code) } });
    return (language === 'sh' ? code.trim().split('\n') : []).map((line) => {
      const env = { ...process.env, NO_COLOR: '1', GITHUB_STEP_SUMMARY: '' };
      const { status, stdout, stderr } = spawnSync(line, { shell: true, cwd: folder, env, encoding: 'utf8' });
      expect(status, `${line}\n${stderr}${stdout}`).toBe(0);
      return stdout;
    });
  });
}

it('the guide to a web app works as it is written', () => {
  const [init, , ...gates] = follow('docs/web-app.md', aWebApp().folder);
  expect(init).toContain('"prepare": "npm ci && npm run build"');
  expect(gates.map((printed) => /^PASS /m.test(printed))).toEqual(Array(4).fill(true));
});

it('the guide to pull requests works as it is written', () => {
  const { folder, config } = aWebApp();
  const printed = follow('docs/ci.md', writeFiles(folder, { [CONFIG]: config }));
  expect(printed[0]).toMatch(/Trend.*Every limit holds/s);
  expect(printed.at(-1)).toMatch(/^PASS .* 2 scenarios/m);
});

it("the guide to extensions works as it is written, and finds what the working tree's extension added", () => {
  const sample = packagePath('fixtures/sample-extension');
  const { scripts, devDependencies, dependencies, ...manifest } = readJson(join(sample, 'package.json'));
  const folder = aPackage({ 'package.json': manifest }, (to) =>
    cpSync(join(sample, 'dist'), join(to, 'dist'), { recursive: true }),
  );
  manifest.contributes.configuration.properties['sampleChat.defect'].default = 'slow-render';
  writeFiles(folder, { 'package.json': manifest });
  expect(() => follow('docs/extensions.md', folder)).toThrow(
    /--baseline-ref main\n.*REGRESSION.*balanceLines/s,
  );
});

it('the guide to VS Code works as it is written', () => {
  expect(follow('docs/vscode.md', aPackage({ 'package.json': {} }))[0]).toMatch(/^(PASS|INCONCLUSIVE) /m);
});
