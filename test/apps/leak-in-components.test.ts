import { expect, it } from 'vitest';
import { aProject } from '../support/cli.ts';

/** Each reply leaks three ways, in a shadow root within a shadow root and in a frame. Entries of its list are innocent. */
const PAGE = `<textarea></textarea><button>New</button><main></main><nav></nav><x-app></x-app><iframe srcdoc="<p>Tools</p>"></iframe>
<script>
(() => {
  const within = (host, html) => Object.assign(host.attachShadow({ mode: 'open' }), { innerHTML: html });
  const panel = within(within(document.querySelector('x-app'), '<x-panel></x-panel>').firstChild, '<b>Panel</b>');
  const [input, main, nav] = ['textarea', 'main', 'nav'].map((name) => document.querySelector(name));
  const k = [];
  document.querySelector('button').onclick = () => main.replaceChildren();
  input.onkeydown = async ({ key }) => {
    if (key !== 'Enter') return;
    const body = JSON.stringify({ model: 'm', messages: [{ role: 'user', content: input.value }] });
    const url = new URLSearchParams(location.search).get('llm') + '/v1/chat/completions';
    const answer = await (await fetch(url, { method: 'POST', body })).json();
    main.appendChild(document.createElement('p')).textContent = answer.choices[0].message.content;
    within(nav.appendChild(document.createElement('x-entry')), '<style></style><style></style><i>A chat</i>');
    panel.append(document.createElement('style'));
    panel.firstChild.addEventListener('pointermove', function onMove() {});
    k.push(frames[0].document.createElement('aside'));
    k.at(-1).addEventListener('dragstart', function onDrag() {});
  };
})();
</script>`;

it('finds what leaks in nested shadow roots and in frames, names the events, and owns up to a guess', async () => {
  const project = aProject({
    'site/index.html': PAGE,
    'brief.json': {
      id: 'brief',
      turns: [{ kind: 'content', chunks: [{ content: 'The ferry leaves at noon.' }] }],
    },
    'chatrig.config.jsonc': {
      build: 'site',
      scenarioFiles: ['brief.json'],
      surface: { kind: 'page', input: 'textarea', response: 'main p', newChat: 'button' },
    },
  });
  const { code, stdout } = await project.run('leak -s brief --out out');
  const verdict = stdout.slice(stdout.lastIndexOf('\nLEAK')).replace(/\s+/g, ' ');
  expect([code, verdict]).toEqual([
    1,
    expect.stringMatching(/listeners \+2 \((?=[^)]*"pointermove")[^)]*"dragstart"/),
  ]);
  const { suspects } = project.json('out/leak-results.json');
  expect(suspects.filter(({ kind }) => kind === 'blank-elements')).toMatchObject([
    { name: 'blank <style> in <x-panel>' },
  ]);
  expect(stdout).toMatch(/detached DOM in k at \S+:\d+ \(a guess\)/);
  expect(stdout).toMatch(/"pointermove" listener on .*onMove\(\) at \S+:\d+$/m);
});
