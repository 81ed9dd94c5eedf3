import { writeFileSync } from 'node:fs';
import { beforeAll, describe, expect, inject, it } from 'vitest';
import { METRICS } from '../../src/core/metrics/catalogue.ts';
import { NOT_APPLICABLE } from '../../src/core/observe/not-applicable.ts';
import { installApp, OWN_APPS, SHARED_APPS } from '../support/apps.ts';
import { projectIn } from '../support/cli.ts';

const WITH_TOOLS = ['assistant-ui', 'opencode'];
/** docs/figures.md says what each fault is, and how it was confirmed. */
const TRUE_FAULTS = {
  'assistant-ui': 'keeps-question stop-cancels keeps-partial recovers shows-errors stays-alive',
  copilotkit: 'whole-reply markdown-structure chunk-borders shows-errors',
  'deep-chat': 'chunk-borders valid-requests keeps-selection',
  gradio:
    'keeps-question sends-history valid-requests keeps-selection stop-cancels keeps-partial recovers shows-errors new-chat-mid-stream',
  mastra: 'whole-reply follows-stream shows-errors tool-approval',
  opencode: 'one-request keeps-partial recovers shows-errors',
  shiny: 'keeps-selection ime-enter shows-errors',
  streamlit: 'literal-text shows-errors',
};
/** What `bench` says of the apps that do not show a reply as it was sent. */
const WRONG_TEXT = { copilotkit: 'last words are not on screen', mastra: 'are repeated' };

const name = inject('app');

describe(name, () => {
  const isThere = OWN_APPS.includes(name) || process.env.CHATRIG_SHARED;
  const showsWrongText = name in WRONG_TEXT;
  let folder = '';
  beforeAll(() => {
    if (isThere) folder = installApp(name);
  }, 900_000);

  async function run(command, out) {
    const project = projectIn(folder);
    const { code, stdout, stderr } = await project.run(`${command} --out ${out}`);
    writeFileSync(project.path(`${out}.log`), stderr + stdout);
    return { code, output: stderr + stdout, json: (file) => project.json(`${out}/${file}`) };
  }

  describe.skipIf(!isThere)('as installed (the shared ones need CHATRIG_SHARED)', () => {
    it('gets a config from init', async () => {
      const { code, output } = await run('init', 'init');
      expect(code, output).toBe(0);
      expect(output).toMatch(name === 'copilotkit' ? /The app loses words/ : /Busy: +seen/);
      expect(output).not.toContain('Warning');
    });

    it.runIf(showsWrongText)('has its fault named by bench', async () => {
      const { output } = await run('bench -s text-only --no-baseline --runs 2', 'text');
      expect(output).toContain(WRONG_TEXT[name]);
    });

    // Panel takes over ten minutes to build a thread of 200 messages.
    it.skipIf(name === 'panel' || showsWrongText)('plays every scenario, or says why not', async () => {
      const { code, output, json } = await run('bench --no-baseline --runs 1', 'all');
      expect(code, output).toBe(0);
      const { outcomes, scenarios, warnings } = json('results.json');
      const skipped = outcomes.filter(({ verdict }) => verdict === 'skipped');
      for (const { reason } of skipped) expect(output).toContain(reason);
      expect(skipped.length).toBeLessThan(7);
      expect('tool-read-file' in scenarios).toBe(WITH_TOOLS.includes(name));
      expect(scenarios['text-only'].rawRuns[0].replyMismatchPercent).toBe(0);
      for (const { rawRuns, unavailable } of Object.values(scenarios)) {
        const missing = METRICS.filter(({ id, gates }) => gates && typeof rawRuns[0][id] !== 'number');
        for (const { id } of missing)
          if (!Object.values(NOT_APPLICABLE).includes(unavailable[id])) expect(warnings.join()).toContain(id);
      }
    });

    it.runIf(name in TRUE_FAULTS)(
      'fails just the checks of its true faults',
      { timeout: 3_600_000 },
      async () => {
        const { output, json } = await run('check', 'check');
        const failed = json('check-results.json').checks.filter(({ status }) => status === 'fail');
        expect(
          failed.map(({ id }) => id),
          output,
        ).toEqual(TRUE_FAULTS[name].split(' '));
      },
    );

    it.skipIf(showsWrongText)('passes against itself', async () => {
      const { build = '.' } = projectIn(folder).json('chatrig.config.jsonc');
      const { output, json } = await run(`bench -s text-only --baseline-build ${build}`, 'itself');
      expect(json('results.json').verdict, output).toBe('pass');
    });

    it.runIf(SHARED_APPS.includes(name) && !showsWrongText)(
      'gets a verdict from leak',
      { timeout: 3_600_000 },
      async () => {
        const { code, output } = await run('leak', 'leak');
        expect([0, 1], output).toContain(code);
        expect(output).toMatch(/^(?:LEAK|PASS) /m);
      },
    );
  });
});
