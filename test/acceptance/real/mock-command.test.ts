import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { describe, expect, it, onTestFinished } from 'vitest';
import { packagePath } from '../../../src/adapters/system/package-path.ts';
import { builtInScenarios } from '../../../src/core/scenario/built-in/index.ts';
import { officialClients } from '../../support/official-clients.ts';
import { someFiles } from '../../support/some-files.ts';

const MAIN = packagePath('dist/adapters/cli/main.js');
const MINE =
  '{ "id": "mine", "turns": [{ "kind": "content", "chunks": [{ "content": "In {{workspace}}", "delayMs": 5 }] }] }';

const run = (cwd, ...args) =>
  spawnSync(process.execPath, [MAIN, ...args], { cwd, encoding: 'utf8', timeout: 30_000 });

async function serving(cwd, ...args) {
  const child = spawn(process.execPath, [MAIN, 'mock', ...args], { cwd });
  onTestFinished(() => void child.kill('SIGKILL'));
  const told = child.stderr.toArray();
  const [firstLine] = await once(createInterface(child.stdout), 'line');
  const url = /http:\/\/127\.0\.0\.1:\d+$/.exec(firstLine)[0];
  return {
    url,
    textOf: async (prompt) => (await officialClients.messages(url).send(prompt)).text,
    async interrupt() {
      child.kill('SIGINT');
      return { status: (await once(child, 'exit'))[0], told: (await told).join('') };
    },
  };
}

describe('chatrig mock', () => {
  it("serves a user's files by the config's rules, tells of each request and stops at Ctrl+C", async () => {
    const mock = {
      keywordReplies: [{ keywords: ['where'], scenario: 'mine' }],
      sideRequests: [{ promptPattern: 'title', reply: 'T' }],
    };
    const path = someFiles({ 'mine.jsonc': MINE, 'chatrig.config.jsonc': JSON.stringify({ mock }) });
    const server = await serving(path(), '--scenario-file', 'mine.jsonc', '--workspace', path('w'));
    expect(await server.textOf('Where am I?')).toBe(`In ${path('w')}`);
    expect(await server.textOf('A title for [scenario:mine]')).toBe('T');
    await expect(server.textOf('Hm')).rejects.toThrow(/matches no keyword/);
    expect(await server.interrupt()).toEqual({
      status: 130,
      told: expect.stringMatching(/mine, turn 1 \(messages\)\nside request.*\nrefused: The prompt "Hm"/),
    });
  });

  it('records another endpoint into a file that it then plays', async () => {
    const folder = someFiles()();
    const recorder = await serving(folder, '--record', (await serving(folder)).url);
    const heard = await recorder.textOf('[scenario:mixed-content]');
    expect((await recorder.interrupt()).told).toContain('saved to recording.json');
    const player = await serving(folder, '--scenario-file', 'recording.json');
    expect(await player.textOf('[scenario:recording]')).toBe(heard);
  });

  it.each([
    [
      ['--scenario-file', 'bad.json'],
      /bad\.json:2: turns\[0\]\.chunks\[0\]\.delay: unknown key\.\nDid you mean "delayMs"/,
    ],
    [['--config', 'typo.jsonc'], /names the scenario "text-onyl".*\nDid you mean "text-only"/],
    [['--port', '70000'], /Give a port/],
    [['--record-to', 'a.json'], /needs --record/],
  ])('exits 2 for %j', (args, complaint) => {
    const path = someFiles({
      'bad.json': MINE.replace('"delayMs"', '\n"delay"'),
      'typo.jsonc': '{ "mock": { "keywordReplies": [{ "keywords": ["a"], "scenario": "text-onyl" }] } }',
    });
    expect(run(path(), 'mock', ...args)).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(complaint),
    });
  });
});

describe('chatrig scenarios', () => {
  it("lists the built-in scenarios and then the user's, as a table or as JSON", () => {
    const args = [someFiles({ 'mine.json': MINE })(), 'scenarios', '--scenario-file', 'mine.json'];
    const listed = JSON.parse(run(...args, '--json').stdout);
    expect(listed.map(({ id }) => id)).toEqual([...builtInScenarios.map(({ id }) => id), 'mine']);
    expect(listed.at(-1)).toMatchObject({ chunkCount: 1, durationMs: 5 });
    expect(run(...args).stdout).toMatch(/^rapid-stream +1000 +0 +2\.0 s +1,000 chunks/m);
  });
});
