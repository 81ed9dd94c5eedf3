import { cpSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { packagePath } from '../../src/adapters/system/package-path.ts';
import { aProject } from '../support/cli.ts';

/** A copy of a fixture to work in, with these keys added to a config that is plain JSON. */
function inCopyOf(fixture, config = undefined) {
  const project = aProject();
  cpSync(packagePath('fixtures', fixture), project.folder, { recursive: true });
  const path = 'chatrig.config.jsonc';
  if (config) writeFileSync(project.path(path), JSON.stringify({ ...project.json(path), ...config }));
  const run = async (command) => {
    const { code, stdout, stderr } = await project.run(command);
    return { code, output: stderr + stdout };
  };
  return { ...project, run };
}

const toTidy = (participant = 'tidy') => ({ surface: { kind: 'vscode-chat', participant } });

describe.each([
  ['a scenario that opens with @tidy', 'at-tidy', undefined],
  ['surface.participant', 'text-only', toTidy()],
])('a chat participant, reached by %s', (_, scenario, config) => {
  const compare = (defect) =>
    inCopyOf('participant', config).run(`bench --scenario ${scenario} --test-setting tidy.defect=${defect}`);

  it('regresses when it is slow, and its function is blamed', async () => {
    const { code, output } = await compare('slow');
    expect([code, output], output).toEqual([1, expect.stringContaining('tidyUp')]);
  });

  it('passes with no defect', async () => {
    const { code, output } = await compare('');
    expect(code, output).toBe(0);
  });
});

describe('chatrig leak on a chat participant', () => {
  const leak = (defect) =>
    inCopyOf('participant').run(`leak --scenario at-tidy --setting tidy.defect=${defect}`);

  it('names what holds the leak', async () => {
    const { code, output } = await leak('leak');
    expect([code, output], output).toEqual([1, expect.stringMatching(/^LEAK .*kept/m)]);
  });

  it('passes with no defect', async () => {
    const { code, output } = await leak('');
    expect(code, output).toBe(0);
  });
});

describe('a message for a chat participant', () => {
  it.each([
    ['reaches a slash command that selects a model of mock.models', toTidy('tidy /short'), 0, ''],
    ['fails where that model is not listed', { ...toTidy('tidy /short'), mock: {} }, 3, 'No such model'],
    ['fails for a command that it lacks', toTidy('tidy /long'), 3, '@tidy has no command /long'],
    ['fails where its extension is not loaded', { ...toTidy(), extensions: [] }, 3, 'no participant @tidy'],
  ])('%s', async (_, config, expected, said) => {
    const { code, output } = await inCopyOf('participant', config).run('bench --scenario text-only --runs 1');
    expect([code, output], output).toEqual([expected, expect.stringContaining(said)]);
  });
});

describe('an agent with stored state, a welcome screen, titles and tools as tags', () => {
  async function compareWithNextVersion(change) {
    const project = inCopyOf('agent-extension');
    const next = inCopyOf('agent-extension');
    writeFileSync(next.path('package.json'), next.text('package.json').replace('"1.0.0"', '"2.0.0"'));
    writeFileSync(next.path('chat.js'), change(next.text('chat.js')));
    const outcome = await project.run(`bench --scenario read-cart --test-extension ${next.folder} --out run`);
    return { ...outcome, project };
  }

  it('passes against a second version of itself, and no stored file has its secret', async () => {
    const { code, output, project } = await compareWithNextVersion((source) => source);
    expect(code, output).toBe(0);
    const files = readdirSync(project.path('run'), { recursive: true })
      .map((name) => project.path(`run/${name}`))
      .filter((path) => statSync(path).isFile());
    expect(files.length).toBeGreaterThan(2);
    expect(files.filter((path) => readFileSync(path, 'utf8').includes('sk-scout-dummy'))).toEqual([]);
  });

  it('regresses when that version blocks its webview, which also shows as long frames', async () => {
    const { code, output, project } = await compareWithNextVersion((source) =>
      source.replace(
        'function showReply(text) {',
        '$& for (const end = Date.now() + 200; Date.now() < end; );',
      ),
    );
    expect([code, output], output).toEqual([1, expect.stringContaining('showReply')]);
    for (const sample of project.json('run/results.json').scenarios['read-cart'].rawRuns)
      expect(sample.longAnimationFrameCount).toBeGreaterThan(0);
  });

  it('gets its config from init, and leak does not warn of reloads', async () => {
    const project = inCopyOf('agent-extension');
    expect(await project.run('init --force')).toMatchObject({ code: 0 });
    const { code, output } = await project.run('leak --scenario read-cart');
    expect([code, output], output).toEqual([0, expect.not.stringMatching(/reload/i)]);
  });
});
