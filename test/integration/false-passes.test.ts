import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { stepCompilerFor } from '../../src/adapters/e2e/compilers/step-compiler-for.ts';
import { appSourcesIn } from '../../src/adapters/run-files/app-sources.ts';
import { bench, compareResults, resumeBench } from '../../src/index.ts';
import { createInMemoryWebview } from '../../src/webview.ts';
import { aProject } from '../support/cli.ts';
import { onFakes } from '../support/fake-bench.ts';

const ONE_RUN = expect.stringContaining('no metric can be reported as a regression');

async function benchSaying(options) {
  const said = [];
  return { said, ...(await bench({ ...options, onStatus: (message) => said.push(message) })) };
}

describe('a comparison of one run a side', () => {
  it.each([[{ runs: 1 }], [{ maxRuns: 1 }]])(
    'says before and after that it cannot regress (%o)',
    async (count) => {
      const { said, warnings } = await benchSaying({ ...onFakes({ slowdown: 3 }, {}), ...count });
      expect([said, warnings]).toEqual([[ONE_RUN], expect.arrayContaining([ONE_RUN])]);
    },
  );

  it('says so of saved results too, while a run that only measures does not', async () => {
    const out = aProject().path('run');
    const { said, warnings } = await benchSaying({ ...onFakes(), runs: 1, out });
    expect([said, warnings]).toEqual([[], []]);
    expect((await compareResults(out, out)).warnings).toContainEqual(ONE_RUN);
  });
});

describe('a threshold that reads like a percentage', () => {
  const TEN = /10 would be 1000%\. For 10%, write "10%" or 0\.1\./;
  const slower = () => onFakes({ defect: 'slow-first-token' }, {});

  it.each([[{ threshold: 10 }], [{ metricThresholds: { timeToComplete: 10 } }]])(
    'is refused from code (%o)',
    (rule) => expect(bench({ ...slower(), ...rule })).rejects.toThrow(TEN),
  );

  it('is refused from a flag or a config, and a percentage is not', async () => {
    const project = aProject({ 'ten.jsonc': { perfRegression: { regressionThreshold: 10 } } });
    await bench({ ...onFakes(), out: project.path('run') });
    const compared = (flags) => project.run(`compare run run ${flags}`);
    for (const flags of ['--threshold 10', '--config ten.jsonc'])
      expect(await compared(flags)).toMatchObject({ code: 2, stderr: expect.stringMatching(TEN) });
    expect((await compared('--threshold 150%')).code).toBe(0);
  });

  it('is read from a run that has stored it', async () => {
    const [out, fakes] = [aProject().path('run'), slower()];
    await bench({ ...fakes, threshold: '1000%', out });
    const log = `${out}/events.jsonl`;
    writeFileSync(log, readFileSync(log, 'utf8').replace('"1000%"', '10'));
    expect((await resumeBench(out, fakes)).verdict).toBe('pass');
  });
});

it.each([
  ['with a baseline', {}],
  ['without one', undefined],
])('`report` on a killed run %s exits 3, and does not read as a pass', async (_, baseline) => {
  const project = aProject();
  await bench({ ...onFakes({}, baseline), out: project.path('run') });
  writeFileSync(
    project.path('run/events.jsonl'),
    project.text('run/events.jsonl').replace(/.*"ended".*\n/, ''),
  );
  expect(await project.run('report run --ci')).toMatchObject({
    code: 3,
    stdout: expect.stringContaining('INCOMPLETE'),
  });
  expect(project.text('run/ci-summary.md')).toContain('INCOMPLETE');
});

describe('a timeout too long for a timer', () => {
  it("lets a webview's message take its time", async () => {
    const { extension, webview } = createInMemoryWebview();
    const waiting = webview.waitFor('late', { timeoutMs: 9_999_999_000 });
    await setTimeout(20);
    await extension.post('late');
    expect(await waiting).toBe('late');
  });

  it('lets a step compiler take its time', async () => {
    const command = [
      process.execPath,
      '-e',
      'process.stdin.resume().on("end", () => console.log("press Enter"))',
    ];
    const compiler = stepCompilerFor({ kind: 'command', command, timeoutSeconds: 9_999_999 });
    const request = { title: 'Ferry', earlierSteps: [], step: 'Send it', outline: '' };
    expect(await compiler.compile(request)).toEqual(['press Enter']);
  });
});

describe.each(['in git', 'outside git'])("the digest of a server's code %s", (where) => {
  it('changes with a source file, and not with what a run or the app leaves beside it', async () => {
    const project = aProject({ 'app.py': 'one', 'diagnostics/page.py': 'one', '.gitignore': '.venv\n' });
    if (where === 'in git') execFileSync('git', ['init', '--quiet', project.folder]);
    const digest = async () => (await appSourcesIn(project.folder, project.path('saved.json'))).digest;
    const before = await digest();
    await bench({
      ...onFakes(),
      runs: 1,
      out: project.path('run'),
      baseline: project.path('saved.json'),
      saveBaseline: true,
    });
    mkdirSync(project.path('.venv'));
    for (const name of ['server.log', '.venv/tool.py']) writeFileSync(project.path(name), 'text');
    expect(await digest()).toBe(before);
    writeFileSync(project.path('diagnostics/page.py'), 'two');
    expect(await digest()).not.toBe(before);
  });
});
