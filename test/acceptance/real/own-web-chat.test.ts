import { existsSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { aProject } from '../../support/cli.ts';

/** A chat unlike the demo: Enter does not send, and it is busy while its Stop button is displayed. */
const aChatPage = ({ onSend = '', onText = 'reply.textContent = text' } = {}) => `<!doctype html>
<style>.away { display: none }</style>
<div id="log"></div>
<div contenteditable class="composer" style="border: 1px solid; min-height: 2em"></div>
<button class="go">Send</button><button class="halt away">Stop</button><button title="New conversation">+</button>
<script>
const [log, composer, go, halt, fresh] = ['#log', '.composer', '.go', '.halt', '[title]'].map((s) => document.querySelector(s));
const llm = window.LLM ?? new URLSearchParams(location.search).get('llm');
const add = (className, textContent) => log.appendChild(Object.assign(document.createElement('div'), { className, textContent }));
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
fresh.onclick = () => log.replaceChildren();
go.onclick = async () => {
  const content = composer.textContent;
  composer.textContent = '';
  add('bubble mine', content);
  const reply = add('bubble theirs', '');
  halt.classList.remove('away');
  ${onSend};
  const body = JSON.stringify({ model: 'm', stream: true, messages: [{ role: 'user', content }] });
  let wire = '';
  for await (const part of (await fetch(llm + '/chat/completions', { method: 'POST', body })).body.pipeThrough(new TextDecoderStream())) {
    wire += part;
    const text = [...wire.matchAll(/^data: (\\{.*)\\n/gm)].map((event) => JSON.parse(event[1]).choices[0]?.delta.content ?? '').join('');
    ${onText};
  }
  halt.classList.add('away');
};
</script>`;

const SURFACE = { kind: 'page', input: '.composer', response: '.theirs', busy: '.halt', send: '.go' };
const withPage = (page, surface = {}) =>
  aProject({
    'site/index.html': page,
    'chatrig.config.jsonc': { build: 'site', timeoutSeconds: 5, surface: { ...SURFACE, ...surface } },
  });

describe('a web chat of your own', () => {
  it('gets a working config from init, which keeps what the file already held', async () => {
    const project = aProject({
      'site/index.html': aChatPage(),
      'chatrig.config.jsonc': '{\n  // Mine.\n  "timeoutSeconds": 12\n}',
    });
    expect(await project.run('init --build site')).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('shown whole'),
    });
    const config = project.text('chatrig.config.jsonc');
    expect(JSON.parse(config.replace('// Mine.', ''))).toEqual({
      timeoutSeconds: 12,
      build: './site',
      // Its Stop button does nothing, so that is not written.
      surface: { ...SURFACE, newChat: '[title="New conversation"]', question: '.mine' },
    });
    expect(config).toContain('// Mine.');
    expect((await project.run('init --build site')).code).toBe(2);
    expect((await project.run('bench -s text-only --runs 1')).code).toBe(0);
  });

  it('with no names in its markup gets selectors that follow a reply as it grows, and others get a warning', async () => {
    // Its Stop button stands after the messages while it is busy, and only Ctrl+Enter sends.
    const onSend = `for (const bubble of log.children) bubble.className = 'p-2';
      const row = log.appendChild(document.createElement('div'));
      row.innerHTML = '<button type="button">Cancel</button>'`;
    const page = aChatPage({ onSend })
      .replace("halt.classList.add('away')", 'row.remove(); $&')
      .replace(
        '</script>',
        "go.remove(); composer.onkeydown = (key) => key.ctrlKey && key.key === 'Enter' && go.onclick();$&",
      );
    const project = aProject({ 'site/index.html': page });
    const { code, stdout } = await project.run('init --build site --timeout 12');
    expect([code, stdout]).toEqual([0, expect.not.stringContaining('Warning')]);
    const { surface } = project.json('chatrig.config.jsonc');
    expect(surface).toMatchObject({ response: '#log > div.p-2', sendKey: 'ControlOrMeta+Enter' });
    expect(project.text('chatrig.config.jsonc')).toContain('\n    "response": "#log > div.p-2",\n');

    const blind = withPage(page, { ...surface, send: undefined, response: '#log > div' });
    expect((await blind.run('doctor')).stdout).toContain('first seen when it was whole');
  });

  it('is started by its own command, and prepared by a set-up module', async () => {
    const project = aProject({
      'page.html': aChatPage().replace(
        '<div id="log">',
        '<dialog id="login"><form method="dialog"><button>Log in</button></form></dialog><script>login.showModal()</script><div id="log">',
      ),
      'serve.cjs': `require('http').createServer((_, response) => response.end(require('fs').readFileSync('page.html', 'utf8').replace('window.LLM', JSON.stringify(process.env.OPENAI_BASE_URL)))).listen(process.env.PORT, '127.0.0.1');`,
      'log-in.ts': "export default async (page) => { await page.getByText('Log in').click(); };",
      'chatrig.config.jsonc': {
        server: { command: 'node serve.cjs' },
        surface: { ...SURFACE, newChat: '[title]', setup: 'log-in.ts' },
      },
    });
    expect(await project.run('doctor')).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/Busy: +seen/),
    });
  });

  it.each([
    [{ input: '#prompt' }, /surface.input "#prompt" matches nothing.*Candidates: \.composer/s],
    [{ response: '.assistant' }, /not in the last match of surface.response.*Candidates: \.theirs/s],
    [{ busy: '.go' }, /surface.busy ".go" matches while the chat is idle/],
  ])('with the wrong selector %j fails with a screenshot and the remedy', async (surface, message) => {
    const project = withPage(aChatPage(), surface);
    expect(await project.run('doctor --out run')).toMatchObject({
      code: 3,
      stderr: expect.stringMatching(message),
    });
    expect(existsSync(project.path('run/chat.png'))).toBe(true);
  });

  it.each([
    ['hangs', { onText: 'for (;;);' }, /hung/],
    [
      'hides its reply',
      { onText: "reply.textContent = text; reply.style.display = 'none'" },
      /in the page, but hidden/,
    ],
    [
      'drops the last words',
      { onText: 'reply.textContent = text.slice(0, -8)' },
      /last words are not on screen/,
    ],
    [
      'makes up the reply',
      {
        onSend:
          "reply.textContent = 'Hello from the mock, which answers from a script.'; await pause(50); halt.classList.add('away'); return",
      },
      /never asked/,
    ],
  ])('that %s gives no number', async (_what, script, message) => {
    expect(await withPage(aChatPage(script)).run('doctor')).toMatchObject({
      code: 3,
      stderr: expect.stringMatching(message),
    });
  });

  it('with no busy state is followed to the true end of a reply that repeats itself and closes with a lone full stop', async () => {
    const chunks = [...Array(40).fill('the same few words again '), '.'].map((content, at) => ({
      content,
      delayMs: at < 40 ? 20 : 500,
    }));
    const project = withPage(aChatPage(), { busy: undefined });
    writeFileSync(
      project.path('loop.json'),
      JSON.stringify({ id: 'loop', turns: [{ kind: 'content', chunks }] }),
    );
    expect(
      (await project.run('bench --scenario-file loop.json -s loop --runs 1 --cold --out run')).code,
    ).toBe(0);
    expect(project.json('run/results.json').scenarios.loop.rawRuns[0].timeToRenderComplete).toBeGreaterThan(
      800,
    );
  });

  it('stays busy while the sign of it passes from one element to another, until the last one goes', async () => {
    // The first sign stays on screen and only stops matching; the second outlasts the text by a second.
    const onSend = `const sign = add('halt', 'Working');
      halt.classList.add('away');
      await pause(100);
      const next = add('halt', 'Still working');
      sign.className = ''`;
    const page = aChatPage({ onSend }).replace(
      /halt.classList.add\('away'\);\n};/,
      'await pause(1000); next.remove() };',
    );
    const project = withPage(page);
    const chunks = [{ content: 'A short reply that is soon shown whole.', delayMs: 20 }];
    writeFileSync(
      project.path('short.json'),
      JSON.stringify({ id: 'short', turns: [{ kind: 'content', chunks }] }),
    );
    expect((await project.run('bench --scenario-file short.json -s short --runs 1 --out run')).code).toBe(0);
    expect(project.json('run/results.json').scenarios.short.rawRuns[0].timeToComplete).toBeGreaterThan(1000);
  });

  it('is charged for the reflows of its own posted tasks, and for no frame or reflow of the probe', async () => {
    // Its task gets in between each of 24 frames and the probe, whose look at the busy sign must then redo styles.
    const onSend = `const blink = () => {
        for (const until = performance.now() + 1; performance.now() < until; );
        halt.style.color = halt.style.color ? '' : 'red';
      };
      const onFrame = (left) => requestAnimationFrame(() => {
        scheduler.postTask(blink, { priority: 'user-blocking' });
        if (left > 1) onFrame(left - 1);
      });
      onFrame(24);
      for (let task = 0; task < 30; task++)
        scheduler.postTask(() => { composer.style.width = 200 + task + 'px'; composer.offsetWidth; })`;
    const words = (from) =>
      Array.from({ length: 80 }, (_, at) => ({ content: `w${from + at} `, delayMs: 5 }));
    const chunks = [...words(0), { content: 'pause ', delayMs: 2000 }, ...words(80)];
    const project = withPage(aChatPage({ onSend }));
    writeFileSync(
      project.path('two.json'),
      JSON.stringify({ id: 'two', turns: [{ kind: 'content', chunks }] }),
    );
    await project.run('bench --scenario-file two.json -s two --runs 1 --cold --out run');
    const [sample] = project.json('run/results.json').scenarios.two.rawRuns;
    expect(sample.forcedReflowCount).toBeGreaterThanOrEqual(60);
    expect(sample.forcedReflowCount).toBeLessThan(70);
    // The pause would hold 120 frames.
    expect(sample.frameCount).toBeLessThan(120);
  });

  it('has a slow Stop measured as slow, and a prompt one not', async () => {
    const timeToStop = async (delayMs) => {
      const onSend = `halt.onclick = () => setTimeout(() => halt.classList.add('away'), ${delayMs})`;
      const project = withPage(aChatPage({ onSend }), { stop: '.halt' });
      await project.run('bench -s stop-while-streaming --runs 1 --cold --out run');
      return project.json('run/results.json').scenarios['stop-while-streaming'].rawRuns[0].timeToStop;
    };
    expect(await timeToStop(1000)).toBeGreaterThan(1000);
    expect(await timeToStop(0)).toBeLessThan(1000);
  });

  it("has VS Code's marks and its garbage collections measured, each where it is planted", async () => {
    const mark = (name, afterMs) =>
      `await pause(${afterMs}); performance.mark('code/chat/1/${name}'); performance.clearMarks();`;
    const marks = [
      mark('request/start', 0),
      mark('request/uiUpdated', 100),
      mark('request/willCollectInstructions', 0),
      mark('request/didCollectInstructions', 400),
      mark('request/firstToken', 0),
    ];
    const churn = 'for (let kept = [], i = 0; i < 6e6; i++) kept[i % 2e6] = { i, list: [i] };';
    const measure = async (script) => {
      const project = withPage(aChatPage(script));
      await project.run('bench -s text-only --runs 1 --timeout 30 --out run');
      return project.json('run/results.json').scenarios['text-only'].rawRuns[0];
    };
    const [planted, clean] = [
      await measure({ onSend: marks.join('') + churn }),
      await measure({ onSend: 'window.console = {}' }),
    ];
    // That page has also silenced its console, as some production builds do.
    expect(clean.mainThreadCpuMs).toBeGreaterThan(0);
    const levels = {
      timeToUIUpdated: 99,
      instructionCollectionTime: 399,
      timeToFirstToken: 499,
      gcDurationMs: 30,
      majorGCs: 0,
      minorGCs: 2,
      heapUsedAfter: 20,
    };
    for (const [metric, level] of Object.entries(levels)) {
      expect(planted[metric], metric).toBeGreaterThan(level);
      expect(clean[metric] ?? 0, metric).toBeLessThanOrEqual(level);
    }
  });
});
