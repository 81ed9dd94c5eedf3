import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { packagePath } from '../../src/adapters/system/package-path.ts';
import { bench, reportRun, resumeBench, resumeBisect } from '../../src/index.ts';
import { onFakes } from '../support/fake-bench.ts';
import { checkFake } from '../support/fake-check.ts';
import { aRepository } from '../support/git.ts';
import { aFolderWith, readJson } from '../support/machine.ts';

// Whole runs in format 1, which were started in the folder /project. They are never edited.
const stored = (...names) => packagePath('test/formats/1', ...names);
const asJson = (value) => JSON.parse(JSON.stringify(value));
const FERRY = { scenarioFiles: [stored('ferry.json')], scenarios: ['ferry'] };

/** Copies a sample into a project, as if it had been started there. Gives the copy's path. */
function copyOf(name, project = aFolderWith()) {
  const copy = join(project, name);
  cpSync(stored(name), copy, { recursive: true });
  cpSync(stored('ferry.json'), join(project, 'ferry.json'));
  for (const file of readdirSync(copy, { recursive: true }).filter((each) => /\.jsonl?$/.test(each))) {
    const text = readFileSync(join(copy, file), 'utf8');
    writeFileSync(join(copy, file), text.replaceAll('"/project', JSON.stringify(project).slice(0, -1)));
  }
  return copy;
}

describe('stored checks with a baseline', () => {
  it.each([
    ['check-new-failure', 'broken', 'fail'],
    ['check-old-failure', 'pass', 'known'],
  ])('in %s are reported as they were', async (name, verdict, status) => {
    const results = asJson(await reportRun(copyOf(name)));
    expect(results).toMatchObject(readJson(stored(name, 'check-results.json')));
    expect(results.verdict).toBe(verdict);
    expect(results.checks.find(({ id }) => id === 'ime-enter').status).toBe(status);
  });

  it('excuse the failure that they have, and no other', async () => {
    const options = { baseline: stored('check-new-failure'), checks: ['ime-enter', 'readable'] };
    expect((await checkFake({ defect: 'ime-sends' }, options)).results.verdict).toBe('pass');
    const other = { ...options, checks: ['ime-enter', 'keeps-draft'] };
    expect((await checkFake({ defect: 'clears-draft' }, other)).results.verdict).toBe('broken');
  });
});

describe('a stored run that its budget ended', () => {
  const then = readJson(stored('budget/results.json'));

  it('is reported with its samples and its budget', async () => {
    expect(asJson(await reportRun(copyOf('budget')))).toMatchObject({
      verdict: 'inconclusive',
      spentBudgetMs: 15_000,
      scenarios: then.scenarios,
      baseline: { scenarios: then.baseline.scenarios },
    });
  });

  it('goes on from its samples with a new budget', async () => {
    const fakes = onFakes({ label: 'test', slowdown: 1.1 }, { label: 'baseline' });
    const results = await resumeBench(copyOf('budget'), { ...fakes, scenarios: undefined, budget: '10m' });
    expect(results).toMatchObject({ verdict: 'pass', spentBudgetMs: undefined });
    expect(results.scenarios.ferry.runs).toBeGreaterThan(1);
    expect(asJson(results.scenarios.ferry.rawRuns[0])).toMatchObject(then.scenarios.ferry.rawRuns[0]);
  });

  it('serves as a baseline', async () => {
    const baseline = stored('budget/baseline-baseline.json');
    const { comparison } = await bench({ ...onFakes(), ...FERRY, baseline, runs: 3 });
    expect(comparison.find(({ metric }) => metric === 'mainThreadCpuMs').baseline).toBeCloseTo(
      then.baseline.scenarios.ferry.rawRuns[0].mainThreadCpuMs,
    );
  });
});

describe('a stored history', () => {
  it('keeps its runs when one is added, and gives their trend', async () => {
    const history = join(copyOf('history'), 'history.jsonl');
    const entriesOf = (path) => readFileSync(path, 'utf8').trimEnd().split('\n').map(JSON.parse);
    const fakes = onFakes({ label: 'test', slowdown: 1.5 });
    await fakes.clock.sleepUntil(fakes.clock.now() + 5 * 3_600_000);
    const { trends } = await bench({ ...fakes, ...FERRY, history, runs: 3 });
    expect(entriesOf(history).slice(0, -1)).toEqual(entriesOf(stored('history/history.jsonl')));
    expect(trends[0].points).toHaveLength(6);
  });

  it('has a last run that is reported with its trend', async () => {
    const { trends } = readJson(stored('history/run/results.json'));
    expect(trends[0].points).toHaveLength(5);
    expect(asJson(await reportRun(join(copyOf('history'), 'run'))).trends).toEqual(trends);
  });
});

describe('a stored bisection', () => {
  it('is resumed between the same commits, and its comparisons are kept', async () => {
    const { folder, git } = aRepository();
    const input = readFileSync(stored('bisect/repository.fast-export'));
    execFileSync('git', ['fast-import', '--quiet'], { cwd: folder, input });
    git('reset', '--hard', 'main');
    const before = process.cwd();
    process.chdir(folder);
    onTestFinished(() => process.chdir(before));

    // It has no digest of its set-up, so its comparisons would be made again, in a browser.
    const stop = new AbortController();
    const copy = copyOf('bisect', process.cwd());
    const results = await resumeBisect(copy, { signal: stop.signal, onStatus: () => stop.abort() });
    const { good, bad, timestamp } = readJson(stored('bisect/bisect-results.json'));
    expect(results).toMatchObject({ good, bad, timestamp, interrupted: true });
    const kept = readdirSync(join(copy, 'earlier'), { recursive: true });
    expect(kept.filter((name) => name.endsWith('events.jsonl'))).toHaveLength(3);
  });

  it('has comparisons that are reported on their own', async () => {
    const step = join(copyOf('bisect'), 'bisect-steps/9c3ebec-against-c9b39f7-profiled');
    const { blame } = readJson(stored('bisect/bisect-results.json'));
    expect(asJson(await reportRun(step))).toMatchObject({ verdict: 'regression', blame });
  });
});
