import { appendFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { aProject } from '../../support/cli.ts';
import { regressedMetrics } from '../../support/fake-bench.ts';
import { plantedBuild, SERVER_CONFIG } from '../../support/planted.ts';

const TEXT_ONLY = 'bench -b demo -s text-only --out run';

describe('chatrig bench on the demo', () => {
  it('exits 1 on a regression, and says the same in the terminal and in every file', async () => {
    const project = aProject({ 'summary.md': 'Earlier step\n' });
    const command =
      'bench -b demo:long-tasks --baseline-build demo -s text-only --runs 5 --ci --profile --out run';
    const { code, stdout } = await project.run(command, { GITHUB_STEP_SUMMARY: project.path('summary.md') });
    const results = project.json('run/results.json');
    expect([code, results.verdict]).toEqual([1, 'regression']);
    expect(regressedMetrics(results)).toContain('longTaskCount');
    expect(results.blame[0]).toMatchObject({
      function: 'blockMainThread',
      source: expect.stringMatching(/demo\/defects\.ts:\d+$/),
    });
    expect(project.text('summary.md')).toBe(`Earlier step\n${project.text('run/ci-summary.md')}\n`);
    for (const text of [stdout, project.text('run/ci-summary.md'), project.text('run/report.html')]) {
      expect(text).toMatch(/REGRESSION/);
      expect(text).toContain('blockMainThread');
    }
    expect(project.json('run/diagnostics/text-only-test-renderer.cpuprofile').samples.length).toBeGreaterThan(
      100,
    );
    expect(
      project.json('run/diagnostics/text-only-test-trace.json').traceEvents.map(({ name }) => name),
    ).toContain('RunTask');
    expect(project.temporaryFiles()).toEqual([]);

    expect((await project.run('report run')).code).toBe(1);
    expect(project.json('run/results.json')).toEqual(results);
    expect((await project.run('compare run/baseline-demo.json run/baseline-demo.json')).code).toBe(0);
  });

  it('saves a baseline, leaves it whole after a failed run, and flags a slower build against it', async () => {
    const project = aProject();
    expect((await project.run(`${TEXT_ONLY} --runs 3 --baseline saved/base.json --save-baseline`)).code).toBe(
      0,
    );
    const saved = project.text('saved/base.json');

    const failed = await project.run(
      `${TEXT_ONLY} --setting defect=renders-nothing --timeout 5 --baseline saved/base.json --save-baseline`,
    );
    expect([failed.code, project.text('saved/base.json')]).toEqual([3, saved]);
    expect(failed.stdout).toMatch(/No reply is on screen/);
    expect(existsSync(project.path(`run/${project.json('run/results.json').failures[0].screenshot}`))).toBe(
      true,
    );
    expect(readdirSync(project.path('run/earlier'))).toHaveLength(1);

    const slower = await project.run(
      `${TEXT_ONLY} --setting defect=forced-reflow --runs 3 --baseline saved/base.json`,
    );
    expect([slower.code, slower.stdout]).toEqual([1, expect.stringContaining('unpaired')]);
  });

  it('merges shards, and refuses to without one of them', async () => {
    const project = aProject();
    for (const index of [1, 2, 3]) {
      const shard = await project.run(
        `bench -b demo -s text-only -s mixed-content --runs 1 --shard ${index}/3 --out s${index}`,
      );
      expect(shard.code).toBe(0);
    }
    expect(await project.run('merge s1 s3 --out all')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('Shard 2/3 is missing'),
    });
    expect((await project.run('merge s3 s1 s2 --out all')).code).toBe(0);
    expect(Object.keys(project.json('all/results.json').scenarios).sort()).toEqual([
      'mixed-content',
      'text-only',
    ]);
    expect(project.text('all/ci-summary.md')).toMatch(/^## Chat performance: MEASURED/);
  });
});

it("`--resume` refuses a server's changed code, unless forced, and a huge --timeout is no hang", async () => {
  const project = aProject();
  plantedBuild('clean', project.folder);
  const start = [
    'bench',
    '--config',
    SERVER_CONFIG,
    ...'-b clean -s text-only --runs 1 --out clean/run'.split(' '),
  ];
  expect((await project.run([...start, '--timeout', '9999999'])).code).toBe(0);
  expect((await project.run('bench --resume clean/run --runs 1')).code).toBe(0);

  appendFileSync(project.path('clean/server.js'), '// Edited.\n');
  expect(await project.run('bench --resume clean/run --runs 1')).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/server has changed \(clean.server\.js\)/),
  });
  expect((await project.run('bench --resume clean/run --runs 1 --force')).code).toBe(0);
  expect(project.json('clean/run/results.json')).toMatchObject({
    runsPerScenario: 3,
    warnings: expect.arrayContaining([expect.stringContaining('was resumed although')]),
  });
});

describe('bad usage', () => {
  it.each([
    ['bench --run 3', 'Did you mean --runs?'],
    ['bench -b demo -s text-onyl', 'Did you mean "text-only"?'],
    ['bench -b demo:stal', 'Did you mean "stall"?'],
    ['bench -b demo --threshold 20', 'For 20%, write'],
    ['bench -b demo --budget 10', 'such as 90s or 10m'],
    ['bench -b demo --save-baseline', 'Add --baseline FILE'],
    ['bench -b demo --config typo.jsonc', 'typo.jsonc:2'],
    ['bench -b demo --config unit.jsonc', 'an amount such as "100ms"'],
    ['bench -b demo --out a-file/below', 'Cannot write to a-file/below'],
    ['bench -b demo -s tool-read-file', 'the host offers no tools'],
    ['bench -b site', 'chatrig init --build site'],
    ['bench -b demo --baseline-build code-server@4.139.1', 'or add --force'],
    ['bench --resume site', 'There is no events.jsonl'],
  ])('`chatrig %s` exits 2 and says "%s"', async (command, remedy) => {
    const project = aProject({
      'typo.jsonc': '{\n"perfRegresion": {} }',
      'unit.jsonc': { perfRegression: { metricThresholds: { timeToComplete: '5MB' } } },
      'a-file': '',
      'site/index.html': '',
    });
    const { code, stderr } = await project.run(command);
    expect([code, stderr]).toEqual([2, expect.stringContaining(remedy)]);
    expect(stderr).not.toMatch(/^\s+at /m);
  });
});

describe("upstream's files", () => {
  const results = (timeToComplete) => ({
    timestamp: '2026-01-01T00:00:00Z',
    platform: 'linux',
    runsPerScenario: 5,
    scenarios: {
      'text-only': {
        runs: 5,
        rawRuns: [0, 9, -7, 4, -3].map((noise) => ({
          timeToComplete: timeToComplete + noise,
          timeToFirstToken: -1,
        })),
      },
    },
  });

  it('are compared as they are, with -1 read as no value', async () => {
    const project = aProject({
      'old.json': results(1000),
      'same.json': results(1010),
      'slow.json': results(1500),
    });
    expect(await project.run('compare old.json same.json --verbose')).toMatchObject({
      code: 0,
      stdout: expect.not.stringMatching(/timeToFirstToken +[-\d]/),
    });
    expect((await project.run('compare old.json slow.json')).code).toBe(1);
    expect((await project.run('compare old.json slow.json --threshold 0.6')).code).toBe(0);
    expect(await project.run(`${TEXT_ONLY} --baseline old.json`)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('--cold'),
    });
  });

  it('keep their other scenarios when they are the baseline and lie in the output folder', async () => {
    const baseline = { ...results(1000), baselineBuildVersion: '1.0' };
    baseline.scenarios.other = baseline.scenarios['text-only'];
    const project = aProject({ 'run/baseline-1.0.json': baseline, 'same.json': results(1010) });
    expect((await project.run('compare run/baseline-1.0.json same.json --out run')).code).toBe(0);
    expect(project.json('run/baseline-1.0.json')).toEqual(baseline);
  });

  const shared = process.env.CHATRIG_SHARED;
  it.skipIf(!shared)('include configs, whose thresholds apply (needs CHATRIG_SHARED)', async () => {
    const project = aProject({ 'old.json': results(1000), 'slow.json': results(1500) });
    const names = readdirSync(`${shared}/corpus/config`);
    expect(names.length).toBeGreaterThan(1);
    for (const name of names) {
      writeFileSync(project.path('config.jsonc'), readFileSync(`${shared}/corpus/config/${name}`));
      expect((await project.run('compare old.json slow.json --config config.jsonc')).code, name).toBe(1);
    }
  });
});
