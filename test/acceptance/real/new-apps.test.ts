import { describe, expect, it } from 'vitest';
import { packagePath } from '../../../src/adapters/system/package-path.ts';
import { aProject } from '../../support/cli.ts';

const CONFIG = 'chatrig.config.jsonc';
const command = `node ${JSON.stringify(packagePath('fixtures/unnamed-chat/server.mjs'))}`;
const anApp = (FORM = '') =>
  aProject({ [CONFIG]: { timeoutSeconds: 8, server: { command, env: { FORM } } } });
const statusesIn = (project) =>
  Object.fromEntries(project.json('run/check-results.json').checks.map(({ id, status }) => [id, status]));

describe('an app that chatrig has never met', () => {
  it('is found behind a link on localhost, with every control, and keeps its server through failed checks', async () => {
    const project = anApp();
    const { code, stdout, stderr } = await project.run('init');
    expect(code, stderr).toBe(0);
    expect(stdout).toMatch(/Reply: +shown whole.*\n.*\nBusy: +seen/);
    expect(project.json(CONFIG).server.url).toBe('http://localhost:{port}/playground');
    expect(project.json(CONFIG).surface).toEqual({
      kind: 'page',
      input: 'textarea',
      response: 'main > div.row:not(.justify-end)',
      busy: '.go:has-text("Stop")',
      stop: '.go',
      newChat: 'a:has-text("New Chat")',
    });

    const before = project.text('starts.log');
    await project.run('check --check ime-enter --check keeps-draft --out run');
    expect(statusesIn(project)).toEqual({ 'ime-enter': 'fail', 'keeps-draft': 'pass' });
    expect(project.text('starts.log')).toBe(`${before}started\n`);
  });

  it('gets a starter module for its settings, which is run again when a reload has lost them', async () => {
    const project = anApp('settings');
    const first = await project.run('init --url /playground');
    expect([first.code, first.stderr]).toEqual([
      2,
      expect.stringMatching(/provider's settings.*chatrig.setup.mjs/s),
    ]);
    expect(project.text('chatrig.setup.mjs')).toMatch(/^ *\/\/ .*who.*\n *await .*base.*llmUrl/m);

    const { code, stdout, stderr } = await project.run('init');
    expect(code, stderr).toBe(0);
    expect(project.json(CONFIG).surface).not.toHaveProperty('newChat');
    // Its Stop is only a square.
    expect(project.json(CONFIG).surface.stop).toBe('.go:has(svg > rect:only-child)');
    expect(stdout).toMatch(/Reply: +shown whole/);
  });

  it('gets a config although it refuses localhost and loses words, and then fails the check for that', async () => {
    const project = anApp('loses-words');
    const { code, stdout, stderr } = await project.run('init --url playground');
    expect(code, stderr).toBe(0);
    expect(stdout).toContain('The app loses words that it was sent.');
    expect(project.json(CONFIG).server.url).toBe('http://127.0.0.1:{port}/playground');
    expect((await project.run('check --check whole-reply --timeout 5 --out run')).code).toBe(1);
  });

  it('is given up after server.startTimeoutSeconds, with its log', async () => {
    const server = { command: 'node slow.mjs', startTimeoutSeconds: 1 };
    const project = aProject({
      [CONFIG]: { server },
      'slow.mjs': 'console.log("Compiling"); setInterval(() => {}, 99);',
    });
    const { code, stderr } = await project.run('init');
    expect([code, stderr]).toEqual([
      3,
      expect.stringMatching(/raise server.startTimeoutSeconds.*Compiling/s),
    ]);
  });
});
