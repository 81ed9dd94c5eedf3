import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { packagePath } from '../../src/adapters/system/package-path.ts';
import { InMemorySink } from '../../src/fakes.ts';
import {
  bench,
  checkLeaks,
  compareResults,
  launchHost,
  mergeShards,
  reportRun,
  resumeBench,
  ScenarioBuilder,
} from '../../src/index.ts';
import { aProject } from '../support/cli.ts';
import { onFakes } from '../support/fake-bench.ts';
import { aFolderWith, readJson } from '../support/machine.ts';

describe('bench', () => {
  it('finds a slower build, passes an equal one, and follows the thresholds', async () => {
    expect((await bench(onFakes({ defect: 'slow-first-token' }, {}))).verdict).toBe('regression');
    expect((await bench(onFakes({}, {}))).verdict).toBe('pass');
    expect(
      (await bench({ ...onFakes({ defect: 'slow-first-token' }, {}), threshold: '1000%' })).verdict,
    ).toBe('pass');
    const metricThresholds = { pageErrorCount: '0' };
    const erring = await bench({ ...onFakes({ defect: 'page-errors' }, {}), metricThresholds });
    expect(erring.verdict).toBe('regression');
  });

  it('compares a build with itself when one side has settings', async () => {
    const { verdict } = await bench({ ...onFakes(), testSettings: { defect: 'long-tasks' } });
    expect(verdict).toBe('regression');
  });

  it('plays scenarios of your own, and tells your sinks', async () => {
    const sink = new InMemorySink();
    const scenarios = [new ScenarioBuilder('mine').stream('The ferry leaves at noon.').build()];
    const results = await bench({ ...onFakes(), scenarios, runs: 2, sinks: [sink] });
    expect([results.verdict, results.scenarios.mine.runs]).toEqual(['measured', 2]);
    expect(sink.events.filter(({ type }) => type === 'sample')).toHaveLength(2);
  });

  it('writes a folder that serves as a baseline, and that the command reads', async () => {
    const project = aProject();
    const [fast, slow] = [project.path('fast'), project.path('slow')];
    await bench({ ...onFakes(), runs: 16, out: fast });
    const results = await bench({ ...onFakes({ slowdown: 3 }), baseline: fast, out: slow });
    expect(results.verdict).toBe('regression');
    expect(readJson(join(slow, 'results.json')).comparison).toEqual(results.comparison);
    expect((await compareResults(fast, slow)).verdict).toBe('regression');
    expect((await compareResults(fast, slow, { threshold: '1000%' })).verdict).toBe('pass');
    expect((await project.run('report slow')).code).toBe(1);
  });
});

describe('whatever the command can do', () => {
  it('saves a baseline, and scales a scenario', async () => {
    const baseline = join(aFolderWith(), 'base.json');
    const { growth } = await bench({ ...onFakes(), baseline, saveBaseline: true, runs: 2, scale: [2, 1] });
    expect(growth).not.toEqual([]);
    expect(Object.keys(readJson(baseline).scenarios)).toHaveLength(2);
  });

  it('takes from a config what the options leave out', async () => {
    const project = aProject({
      'rig.jsonc': { settings: { theme: 'dark', wrap: true }, perfRegression: { runsPerScenario: 2 } },
    });
    const results = await bench({
      ...onFakes(),
      config: project.path('rig.jsonc'),
      settings: { wrap: false },
    });
    expect([results.runsPerScenario, results.settings]).toEqual([2, { theme: 'dark', wrap: false }]);
  });

  it('merges shards, and reports on the merged run', async () => {
    const project = aProject();
    const scenarios = ['text-only', 'mixed-content'];
    const folders = [1, 2].map((index) => project.path(`shard-${index}`));
    for (const [at, out] of folders.entries())
      await bench({ ...onFakes(), scenarios, runs: 1, shard: { index: at + 1, count: 2 }, out });
    const merged = await mergeShards(folders, { out: project.path('all') });
    expect(Object.keys(merged.scenarios).sort()).toEqual(scenarios.toSorted());
    expect(await reportRun(project.path('all'))).toEqual(merged);
    expect(project.text('all/ci-summary.md')).toContain('MEASURED');
  });
});

describe('resumeBench', () => {
  async function aRun(options = {}) {
    const project = aProject({ 'rig.jsonc': { env: { KEY: 'a secret' } } });
    const { scenarios, ...fakes } = onFakes();
    const out = project.path('run');
    const config = project.path('rig.jsonc');
    await bench({ ...fakes, scenarios, config, settings: { theme: 'dark' }, runs: 2, out, ...options });
    return { project, fakes, out };
  }

  it("goes on under the stored request, which holds none of the config's variables", async () => {
    const { project, fakes, out } = await aRun();
    expect(await resumeBench(out, { ...fakes, runs: 3 })).toMatchObject({
      runsPerScenario: 5,
      settings: { theme: 'dark' },
    });
    expect(project.text('run/events.jsonl')).not.toContain('a secret');
  });

  it('goes on with scenarios from code, once they are given again', async () => {
    const scenarios = [new ScenarioBuilder('mine').stream('The ferry leaves at noon.').build()];
    const { fakes, out } = await aRun({ scenarios });
    await expect(resumeBench(out, fakes)).rejects.toThrow('"scenarios" from code');
    expect((await resumeBench(out, { ...fakes, scenarios, runs: 1 })).scenarios.mine.runs).toBe(3);
  });

  it('goes on under the flags that chatrig 0.1 stored', async () => {
    const { project, fakes, out } = await aRun();
    const [first, ...rest] = project.text('run/events.jsonl').split('\n');
    const started = JSON.parse(first);
    const flags = {
      blame: true,
      baseline: false,
      scenario: ['text-only'],
      setting: { theme: 'dark' },
      runs: 2,
      out: 'run',
      ci: true,
    };
    started.plan.invocation = { cwd: project.folder, flags };
    writeFileSync(project.path('run/events.jsonl'), [JSON.stringify(started), ...rest].join('\n'));
    expect((await resumeBench(out, { ...fakes, runs: 1 })).runsPerScenario).toBe(3);
    expect(readdirSync(out)).toContain('ci-summary.md');
  });

  it.each([
    [{ build: undefined }, '"build" from code'],
    [{ threshold: 0.5 }, 'the thresholds or limits have changed'],
    [{ scale: [1, 2] }, 'another --scale'],
    [{ settings: { theme: 'light' } }, 'settings differ in theme'],
    [{ out: 'elsewhere' }, 'no other --out'],
  ])('refuses %o', async (change, message) => {
    const { fakes, out } = await aRun();
    await expect(resumeBench(out, { ...fakes, ...change })).rejects.toThrow(message);
  });
});

describe('checkLeaks', () => {
  it('names a leak, accepts a known one, and passes a clean build', async () => {
    const out = aFolderWith();
    const leaky = await checkLeaks({ ...onFakes({ defect: 'listener-leak' }), out });
    expect(leaky).toMatchObject({ verdict: 'leak', suspects: [{ kind: 'listener' }] });
    expect(readdirSync(out).sort()).toEqual(['events.jsonl', 'leak-results.json', 'report.html']);
    expect((await checkLeaks({ ...onFakes({ defect: 'listener-leak' }), ignore: ['resize'] })).verdict).toBe(
      'pass',
    );
    expect((await checkLeaks({ ...onFakes(), messages: 4 })).verdict).toBe('pass');
  });

  it('compares with a baseline build, with itself under other settings, and with an earlier check', async () => {
    const leaky = { defect: 'listener-leak' };
    const verdictOf = async (options) => (await checkLeaks(options)).verdict;
    expect(await verdictOf(onFakes(leaky, leaky))).toBe('pass');
    expect(await verdictOf({ ...onFakes(), settings: leaky, baselineSettings: { defect: 'none' } })).toBe(
      'leak',
    );
    const baseline = join(aFolderWith(), 'main');
    expect(await verdictOf({ ...onFakes(leaky), out: baseline })).toBe('leak');
    expect(await verdictOf({ ...onFakes(leaky), baseline })).toBe('pass');
    expect(await verdictOf({ ...onFakes(leaky), scenarios: undefined, baseline })).toBe('pass');
    expect(await verdictOf({ ...onFakes({ defect: 'heap-leak' }), baseline })).toBe('leak');
    await expect(checkLeaks({ ...onFakes(), baseline, messages: 4 })).rejects.toThrow(
      /is a check of cycles of text-only, and this is one of 4 messages/,
    );
  });
});

it.each([
  [bench, { treshold: 1 }, /treshold: unknown key/],
  [bench, { threshold: 20 }, /a threshold is a fraction/],
  [bench, { runs: 2, maxRuns: 9 }, /"runs" or "maxRuns", not both/],
  [bench, { scenarios: ['text-onyl'] }, /no scenario "text-onyl"/],
  [bench, { shard: { index: 3, count: 2 } }, /shard: the index runs/],
  [bench, { scale: [2, 2] }, /two or more different sizes/],
  [bench, { saveBaseline: true }, /needs a file/],
  [bench, { baseline: 'base.json', baselineSettings: {} }, /takes no setting/],
  [bench, { scenarios: [] }, /scenarios: /],
  [bench, { scenarios: ['text-only', 'text-only'] }, /Two of the scenarios/],
  [bench, { build: undefined }, /build: /],
  [bench, { build: { build: 'demo', surfase: {} } }, /build: surfase: unknown key/],
  [bench, { baselineBuild: 'demo:nothing' }, /no defect "nothing"/],
  [checkLeaks, { iterations: 2, messages: 2 }, /not both/],
  [
    checkLeaks,
    { baseline: packagePath('test/formats/1/bench/results.json') },
    /must be a run of "chatrig leak"/,
  ],
  [checkLeaks, { baseline: packagePath('test/formats/1/leak') }, /check the baseline again/],
  [checkLeaks, { sinks: [{}] }, /sinks\[0\]: expected a MetricSink/],
  [launchHost, {}, /unknown key/],
])('bad options are refused before anything is launched (%#)', async (run, options, message) => {
  const fakes = onFakes();
  await expect(run({ ...fakes, ...options })).rejects.toMatchObject({
    name: 'ChatrigError',
    message: expect.stringMatching(message),
  });
  expect(fakes.build.launchCount).toBe(0);
});
