import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { hostForBuild } from '../../../src/adapters/hosts/host-for-build.ts';
import { resolveBuild } from '../../../src/adapters/hosts/resolve-build.ts';
import { PINNED_CODE_SERVER } from '../../../src/adapters/install/code-server.ts';
import { ask } from '../../../src/adapters/page/reader-client.ts';
import { SystemClock } from '../../../src/adapters/system/system-clock.ts';
import { webviewOpenedBy } from '../../../src/adapters/vscode/chat/webview-opened-by.ts';
import { webviewSurface } from '../../../src/adapters/vscode/chat/webview-surface.ts';
import { Progress } from '../../../src/core/progress.ts';
import { startMockLlm } from '../../../src/index.ts';
import { UNUSED_LLM } from '../../support/launching.ts';
import { aFolderWith, writeFiles } from '../../support/machine.ts';
import { aManifest, SAMPLE_EXTENSION } from '../../support/sample-extension.ts';

const SELECTORS = { input: 'textarea', response: '.assistant', busy: '[aria-busy=true]' };
const PANEL = { ...SELECTORS, title: 'Sample Chat', command: 'sampleChat.open' };
const VIEW = { ...SELECTORS, title: 'Side Chat', command: 'sampleChat.view.focus' };
const WITHOUT_COPILOT = { 'chat.disableAIFeatures': true };

const within = (timeoutMs) => new Progress(new SystemClock(), timeoutMs);

describe('in one VS Code', () => {
  let llm: Awaited<ReturnType<typeof startMockLlm>>;
  let app: Awaited<ReturnType<ReturnType<typeof resolveBuild>['launcher']['launch']>>;
  let broken: string;
  const open = (options, idleTimeoutMs = 30_000) =>
    webviewSurface(options).open({ app, llmUrl: UNUSED_LLM, progress: within(idleTimeoutMs) });

  /** Gives the roles of the messages that the model got. */
  async function say(chat) {
    llm.clearLedger();
    await chat.enterMessage('hello');
    await chat.submit();
    await (await chat.frame()).locator('[aria-busy=false] .assistant', { hasText: 'Good day' }).waitFor();
    return llm.ledger()[0].request.messages.map(({ role }) => role);
  }

  beforeAll(async () => {
    broken = writeFiles(mkdtempSync(join(tmpdir(), 't-')), {
      'package.json': aManifest('broken', {
        contributes: {
          commands: [{ command: 'broken.open', title: 'Open broken' }],
          views: { explorer: [{ id: 'broken.view', name: 'Broken', type: 'webview' }] },
        },
      }),
      'main.js': "exports.activate = () => { throw new Error('No licence key'); };",
    });
    llm = await startMockLlm({ keywordReplies: [{ keywords: ['hello'], reply: 'Good day to you.' }] });
    const { launcher } = resolveBuild(PINNED_CODE_SERVER, {
      extensions: [SAMPLE_EXTENSION, broken],
      bridge: true,
    });
    const settings = { ...WITHOUT_COPILOT, 'sampleChat.baseUrl': '{llmUrl}/v1' };
    app = await launcher.launch({ llmUrl: llm.url, settings });
    await app.bridge.ready();
  });

  afterAll(async () => {
    await app?.close();
    await llm?.close();
    rmSync(broken, { recursive: true });
  });

  it('opens a panel by its palette title, and with no newChat closes and reopens it', async () => {
    const chat = await open({ ...PANEL, command: 'Sample Chat: Open' });
    await say(chat);
    await chat.startNewChat();
    expect(await say(chat)).toEqual(['user']);
  });

  it('works a view, and starts its new chat with a command', async () => {
    const chat = await open({ ...VIEW, newChatCommand: 'sampleChat.newSideChat' });
    expect(chat.reloadsForNewChat).toBe(false);
    await say(chat);
    await chat.startNewChat();
    expect(await say(chat)).toEqual(['user']);
  });

  it('does not take a reloaded view for a new chat when its conversation comes back', async () => {
    const chat = await open(VIEW);
    expect(chat.reloadsForNewChat).toBe(true);
    await chat.startNewChat();
    await expect(say(chat)).rejects.toMatchObject({
      message: expect.stringContaining('still shows the last conversation'),
      hint: expect.stringContaining('surface.newChat'),
    });
  });

  it("sees a webview's long frames, of which the browser tells only the window around it", async () => {
    const frame = await (await open(PANEL)).frame();
    await ask(frame, 'startWatch', { response: '.late' }, { endingPattern: 'late', minLength: 0 });
    await frame.locator('textarea').press('Enter');
    await frame.evaluate(`setTimeout(() => {
      for (const end = Date.now() + 120; Date.now() < end; );
      setTimeout(() => document.body.insertAdjacentHTML('beforeend', '<p class="late">late</p>'), 100);
    })`);
    await ask(frame, 'until', 'done', 10_000);
    const { longFrames } = (await ask(frame, 'endWatch')).events;
    expect(Math.max(0, ...longFrames.map(({ startMs, endMs }) => endMs - startMs))).toBeGreaterThan(110);
  });

  it('lists the titles that there are when none is the one given', async () => {
    await open(PANEL);
    const { message, hint } = await open({ ...PANEL, title: 'Simple Chat' }, 1_500).catch((error) => error);
    expect(message).toBe('No webview on screen has the title "Simple Chat".');
    expect(hint.match(/".*?"/g).sort()).toEqual(['"Sample Chat"', '"Side Chat"']);
  });

  it('suggests the nearest command', async () => {
    await expect(open({ ...PANEL, command: 'sampleChat.opne' }, 1_500)).rejects.toMatchObject({
      hint: 'Did you mean "sampleChat.open"?',
    });
  });

  it('tells the webview that a command opens from one that is there already', async () => {
    const titleAfter = async (command, timeoutMs) =>
      (await webviewOpenedBy(command, app.page, app.bridge, within(timeoutMs))).title;
    await app.bridge.call('executeCommand', 'workbench.action.closeAllEditors', []);
    expect(await titleAfter(VIEW.command, 1_500)).toBe(VIEW.title);
    expect(await titleAfter(PANEL.command, 30_000)).toBe(PANEL.title);
  });

  it("gives an extension's own error when it does not activate", async () => {
    await app.bridge.call('executeCommand', 'workbench.action.closeAllEditors', []);
    await expect(webviewOpenedBy('broken.view.focus', app.page, app.bridge, within(30_000))).rejects.toThrow(
      'did not activate: No licence key',
    );
    await expect(open({ ...PANEL, title: 'Broken', command: 'broken.open' })).rejects.toThrow(
      'The extension test.broken did not activate: No licence key',
    );
  });
});

it('an extension that VS Code does not load fails the launch, with a screenshot, whatever the surface', async () => {
  const future = aFolderWith({
    'package.json': aManifest('future', { engines: { vscode: '^1.999.0' } }),
    'main.js': '',
  });
  const failureScreenshotPath = join(aFolderWith(), 'failure.png');
  const driver = hostForBuild(PINNED_CODE_SERVER, { extensions: [future] });
  await expect(
    driver.launch({ llmUrl: UNUSED_LLM, settings: WITHOUT_COPILOT, failureScreenshotPath }),
  ).rejects.toMatchObject({
    message: 'VS Code did not load the extension test.future.',
    hint: expect.stringContaining('It asks for VS Code ^1.999.0, and this is 1.139.1'),
  });
  expect(existsSync(failureScreenshotPath)).toBe(true);
});

it('a webview surface is refused for a build that is not VS Code', () => {
  const site = aFolderWith({ 'index.html': '' });
  expect(() => hostForBuild(site, { surface: { kind: 'webview', ...PANEL } })).toThrow('has no webviews');
});
