import { readdirSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { expect, it } from 'vitest';
import yauzl from 'yauzl';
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

async function callsIn(trace) {
  const zip = await yauzl.openPromise(trace);
  let calls = '';
  for await (const entry of zip.eachEntry())
    if (/\.(trace|network)$/.test(entry.fileName))
      calls += await text(await zip.openReadStreamPromise(entry));
  return calls;
}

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
  expect(readdirSync(project.path('out'))).toEqual(['events.jsonl', 'junit.xml']);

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
  const { code, stdout } = await project.run('e2e generate --out out --setting apiKey=hush');
  expect(stdout).toMatch(/(?:ok +[1-4]\..*\n.*){4}FAIL +5\./);
  expect([code, stdout]).toEqual([1, expect.stringContaining('An open dialog says: The ferry is full.')]);
  const kept = ['dialogs.txt', 'screenshot.png', 'snapshot.txt', 'trace.zip', 'video.webm'];
  expect(readdirSync(project.path('out/failures/01'))).toEqual(expect.arrayContaining(kept));
  const calls = await callsIn(project.path('out/failures/01/trace.zip'));
  expect(['mouseDown', 'readChat', 'apiKey=***', 'hush'].map((call) => calls.includes(call))).toEqual([
    true,
    false,
    true,
    false,
  ]);
});

const COMPONENTS = `<x-app></x-app><div style="position: fixed; left: -210px; width: 200px"><a href="#">Drawer</a></div>
  <button style="opacity: 0" onclick="this.style.opacity = 1">Reveal</button>
  <div style="position: relative"><button>Covered</button><div id="sheet" style="position: absolute; inset: 0"></div></div>
  <div style="height: 40px; overflow: auto"><p style="margin-top: 300px">Below</p></div>
  <div style="height: 40px; overflow: hidden"><div style="position: relative; top: -360px; height: 400px"><p>Above</p></div></div>
  <iframe srcdoc="<p>Framed <span style='opacity: 0'>Ghost</span></p><p style='opacity: 0'>Mist</p>"></iframe>
  <iframe style="opacity: 0" src="data:text/html,<p>Foreign</p>"></iframe>
  <script>
    const within = (host, html) => Object.assign(host.attachShadow({ mode: 'open' }), { innerHTML: html });
    within(within(document.querySelector('x-app'), '<x-chat></x-chat>').firstChild,
      '<p class="reply">At noon</p><p style="opacity: 0">Faded</p><p>Deep <span style="opacity: 0">Word</span></p><textarea></textarea>');
  </script>`;

it('sees into nested shadow roots and frames, takes nothing off screen for visible, and says why a click fails', async () => {
  const project = aProject({
    'site/index.html': COMPONENTS,
    'chatrig.config.jsonc': {
      build: 'site',
      surface: { kind: 'page', input: 'textarea', response: '.reply' },
      e2e: { stepTimeoutSeconds: 1 },
    },
    'e2e/01.scenario.md': aScenarioText([
      'Verify the reply contains "at noon"',
      'Verify "Deep", "Framed", "Below" and "Above" are visible',
      'Verify "Faded", "Word", "Ghost", "Mist", "Foreign", "Drawer" and "Reveal" are not visible',
      'Click button "Reveal"',
      'Verify "Reveal" is visible',
      'Click button "Covered"',
    ]),
  });
  const { stdout } = await project.run('e2e generate --out out');
  expect(stdout).toMatch(/FAIL +6\.[\s\S]*<div id="sheet"> is in front of it/);
});

it('the shipped scenario of edits, the diff and Keep passes on VS Code', async () => {
  const replayed = await aProject().run([
    'e2e',
    'run',
    'edits',
    '--config',
    packagePath('chatrig.config.jsonc'),
  ]);
  expect(replayed).toMatchObject({ code: 0, stdout: expect.stringContaining('1 passed, 0 failed') });
});
