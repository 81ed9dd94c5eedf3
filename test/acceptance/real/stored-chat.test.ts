import { writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { packagePath } from '../../../src/adapters/system/package-path.ts';
import { aProject } from '../../support/cli.ts';

const command = `node ${JSON.stringify(packagePath('fixtures/stored-chat/server.mjs'))}`;
const surface = { input: '#prompt', response: '.assistant', busy: '[aria-busy]', newChat: '#control' };
const OWN = [
  { role: 'user', content: 'When is the ferry?' },
  { role: 'assistant', content: 'At noon.' },
];
const LEFT_OVER = [
  { role: 'user', content: '[scenario:text-only] Please answer.' },
  { role: 'assistant', content: 'Gulls follow the boats.' },
];

const anApp = (stored, config = {}, line = command) =>
  aProject({
    'chat.json': stored,
    'chatrig.config.jsonc': { server: { command: line }, timeoutSeconds: 6, ...config },
  });

describe('a conversation that chatrig did not write', () => {
  it.each([
    ['init', OWN, {}],
    ['check', OWN, { surface }],
    ['leak', [...LEFT_OVER, ...OWN], { surface, settings: { control: 'New chat' } }],
  ])('stops %s, and is all there afterwards', async (run, stored, config) => {
    const app = anApp(stored, config);
    expect(await app.run(run)).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(
        /did not write \("When is the ferry\?"\).*Start the app with no stored chat/s,
      ),
    });
    expect(app.json('chat.json').slice(0, stored.length)).toEqual(stored);
  });

  it("is not the app's greeting, nor what an earlier run left", async () => {
    const app = anApp(LEFT_OVER);
    expect(await app.run('init')).toMatchObject({ code: 0 });
    expect(app.json('chatrig.config.jsonc').surface.newChat).toBe('#control');
  });
});

it.each([
  ['init', {}],
  ['bench -s text-only -s tables', { surface }],
  ['bench -s text-only -s tables --cold', { surface }],
])('%s sends no second message after one that never reached the mock', async (run, config) => {
  const app = anApp([], { ...config, settings: { defect: 'other-provider' }, timeoutSeconds: 3 });
  const { code, stdout, stderr } = await app.run(run);
  expect([code, stdout + stderr]).toEqual([3, expect.stringMatching(/never asked the mock.*real provider/s)]);
  expect(app.json('chat.json')).toHaveLength(1);
});

it.each([
  ['hangs', /hung/, command],
  ['exits', /The server exited with code 1/, command],
  // As under a watcher.
  ['exits', /The server has stopped listening/, `${command} || node -e "setInterval(() => {}, 1000)"`],
  ['blank', /The chat is gone/, command],
])('an app that %s in its fourth reply fails check', async (defect, message, line) => {
  const app = anApp([], { surface, settings: { defect }, checks: { 'inert-markup': 'known' } }, line);
  writeFileSync(
    app.path('twice.mjs'),
    `export default { id: 'twice', title: 'it answers twice', judge() {},
      play: (user) => user.ask(user.writer.closing()).then(() => user.ask(user.writer.closing())) };`,
  );
  const { code, stdout } = await app.run(
    'check --check-file twice.mjs --check twice --check inert-markup --out run',
  );
  expect([code, stdout]).toEqual([1, expect.stringMatching(/1\. Launched.*twice.*inert-markup.*Repeat/s)]);
  expect(app.json('run/check-results.json').checks).toMatchObject([
    { status: 'pass' },
    { status: 'pass' },
    { id: 'stays-alive', status: 'fail', message: expect.stringMatching(message) },
  ]);
});
