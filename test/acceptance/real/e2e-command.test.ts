import { readdirSync } from 'node:fs';
import { expect, it } from 'vitest';
import { packagePath } from '../../../src/adapters/system/package-path.ts';
import { aProject } from '../../support/cli.ts';
import { aScenarioText, KEYWORD_REPLIES } from '../../support/fake-e2e.ts';

const PAGE = `<main aria-label="Conversation"><p class="reply">Hello</p></main><textarea></textarea>
  <p hidden>Unshown</p><p style="opacity: 0">Faded</p><p style="height: 0; overflow: hidden">Collapsed</p>
  <p style="position: absolute; width: 1px; height: 1px; overflow: hidden">Announced</p>
  <p>Tickets <span id="price" style="opacity: 0">Unpriced</span> on board</p>
  <div><span onclick="price.textContent = 'Wrong'">Fares</span> <button>Print</button> <span onclick="price.style.opacity = 1">Fares</span></div>
  <iframe srcdoc="<button onclick=&quot;parent.document.querySelector('dialog').showModal()&quot;>Book</button>"></iframe>
  <dialog>The ferry is full.</dialog>`;

it('a scenario is compiled and replayed on a web chat, and fails once it is stale', async () => {
  const steps = [
    'Verify the "Stop" button is disabled',
    'Send "the ferry"',
    'Verify the reply contains "at noon"',
  ];
  const project = aProject({
    'chatrig.config.jsonc': { build: 'demo', mock: { keywordReplies: KEYWORD_REPLIES } },
    'e2e/01-ask.scenario.md': aScenarioText(steps),
    'other/01-ask.scenario.md': aScenarioText([...steps, 'Press Tab']),
  });
  expect(await project.run('e2e generate')).toMatchObject({ code: 0 });
  const { code, stdout } = await project.run('e2e run --out out');
  expect([code, stdout.match(/^ {2}ok /gm).length]).toEqual([0, 3]);
  expect(stdout).toMatch(/1 passed, 0 failed\n$/);
  expect(readdirSync(project.path('out'))).toEqual(['junit.xml']);

  project.copy('e2e/generated', 'other/generated');
  expect(await project.run('e2e run --dir other')).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/The plan is stale[\s\S]*0 passed, 1 failed/),
  });
  expect(project.temporaryFiles()).toEqual([]);
});

it('only what a user sees is visible, bare text and frames are reached, and a failure keeps its evidence', async () => {
  const project = aProject({
    'site/index.html': PAGE,
    'chatrig.config.jsonc': {
      build: 'site',
      surface: { kind: 'page', input: 'textarea', response: '.reply' },
      e2e: { stepTimeoutSeconds: 2 },
    },
    'e2e/01.scenario.md': aScenarioText([
      'Verify "Unshown", "Faded", "Unpriced", "Collapsed", "Announced" and "full" are not visible',
      'Click on the second "Fares"',
      'Verify "Tickets Unpriced on board" is visible',
      'Click button "Book"',
      'Verify "Booked" is visible',
    ]),
  });
  const { code, stdout } = await project.run('e2e generate --out out');
  expect(stdout).toMatch(/(?:ok +[1-4]\..*\n.*){4}FAIL +5\./);
  expect([code, stdout]).toEqual([1, expect.stringContaining('An open dialog says: The ferry is full.')]);
  const kept = ['dialogs.txt', 'screenshot.png', 'snapshot.txt', 'trace.zip', 'video.webm'];
  expect(readdirSync(project.path('out/failures/01'))).toEqual(expect.arrayContaining(kept));
});

it.each([
  ['edits, the diff and Keep', 'chatrig.config.jsonc', 'edits'],
  ['the review and pull request commands', 'chatrig.config.jsonc', 'review'],
  ["the sample's webview", 'fixtures/sample-extension/chatrig.config.jsonc', 'ask'],
])('the shipped scenario of %s passes on VS Code', async (_, config, filter) => {
  const { code, stdout } = await aProject().run(['e2e', 'run', filter, '--config', packagePath(config)]);
  expect(stdout).toContain('1 passed, 0 failed');
  expect(code).toBe(0);
});
