import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { describe, expect, it } from 'vitest';
import { limits as limitsSchema } from '../../src/adapters/config/amounts.ts';
import { benchReport } from '../../src/adapters/reports/bench-report.ts';
import { renderTerminal } from '../../src/adapters/reports/terminal.ts';
import { bench, compareResults, reportRun, resumeBench } from '../../src/index.ts';
import { onFakes } from '../support/fake-bench.ts';
import { aRepository } from '../support/git.ts';
import { aFolderWith } from '../support/machine.ts';

const shown = (results) => stripVTControlCharacters(renderTerminal(benchReport(results, { isBrief: true })));

describe('limits', () => {
  const limits = { '*': { timeToFirstText: '0.3s', longTaskCount: 0 } };

  it('pass a build under them and fail one over them, with no baseline', async () => {
    expect(shown(await bench({ ...onFakes(), limits }))).toContain('Every limit holds in 1 scenario');
    const out = aFolderWith();
    const slow = await bench({ ...onFakes({ defect: 'slow-first-token' }), limits, out });
    expect(slow.verdict).toBe('regression');
    expect(shown(slow)).toMatch(/Over a limit in text-only \(.* 440 ms against a limit of 300 ms\)/);
    expect((await reportRun(out)).limits).toEqual(slow.limits);
    expect((await compareResults(out, out, { limits })).verdict).toBe('regression');
  });

  it('fail a build that is no worse than its baseline, on five samples however many scenarios there are', async () => {
    const slow = { defect: 'slow-first-token' };
    const scenarios = ['text-only', 'tables', 'maths', 'mixed-content', 'other-scripts'];
    const results = await bench({ ...onFakes(slow, slow), scenarios, limits: { tables: limits['*'] } });
    expect(results.outcomes.flatMap((each) => (each.verdict === 'pass' ? [] : each.scenario))).toEqual([
      'tables',
    ]);
    expect(results.scenarios.tables.runs).toBe(5);
  });

  it("of a scenario's own take the place of those for all", async () => {
    const own = { ...limits, 'text-only': { timeToFirstText: 500 } };
    expect((await bench({ ...onFakes({ defect: 'slow-first-token' }), limits: own })).verdict).toBe('pass');
  });

  it('never pass unseen', async () => {
    const withLimits = (given) => bench({ ...onFakes(), limits: given });
    expect(shown(await withLimits({ 'text-only': { timeToStop: '1s' } }))).toMatch(
      /FAILED.*Stop was not pressed/,
    );
    expect(shown(await withLimits({ '*': { timeToStop: '1s' } }))).toMatch(
      /no value for the limits on timeToStop.*MEASURED/s,
    );
    await expect(withLimits({ 'text-onyl': {} })).rejects.toMatchObject({
      hint: expect.stringContaining('text-only'),
    });
    await expect(withLimits({ '*': { longTaskCount: '5ms' } })).rejects.toThrow(
      'expected an amount such as "5"',
    );
  });

  it('are neither passed nor broken by a run that its budget cut short', async () => {
    const scenarios = ['text-only', 'tables', 'maths', 'mixed-content'];
    const verdictWithin = async (budget, id) =>
      (await bench({ ...onFakes(), scenarios, budget, limits: { ...limits, [id]: { timeToFirstText: 1 } } }))
        .verdict;
    expect(await verdictWithin('15s', 'mixed-content')).toBe('inconclusive');
    expect(await verdictWithin('15s', 'text-only')).toBe('inconclusive');
    expect(await verdictWithin('5m', 'mixed-content')).toBe('regression');
  });

  it('are read as people write them', () => {
    const given = { timeToComplete: ' 1.5 S', totalCpuMs: '200', wireBytes: '20 KB', idleCpuPercent: '5%' };
    expect(limitsSchema.parse({ a: given }).a).toEqual({
      timeToComplete: 1_500,
      totalCpuMs: 200,
      wireBytes: 20_000,
      idleCpuPercent: 5,
    });
  });
});

describe('a history', () => {
  /** Runs an hour apart. */
  async function runsWith(slowdowns, history, more = {}) {
    const all = [];
    for (const [index, slowdown] of slowdowns.entries()) {
      const fakes = onFakes({ slowdown, noise: 0.03, seed: index });
      await fakes.clock.sleepUntil(fakes.clock.now() + index * 3_600_000);
      all.push(await bench({ ...fakes, history, runs: 3, ...more }));
    }
    return all.at(-1);
  }
  const linesOf = (path) =>
    readFileSync(path, 'utf8')
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line));
  const aPath = () => join(aFolderWith(), 'history.jsonl');

  it('shows many small slowdowns in the terminal and the report, and fails nothing', async () => {
    const [history, out] = [aPath(), aFolderWith()];
    const results = await runsWith(
      Array.from({ length: 8 }, (_, index) => 1.1 ** index),
      history,
      { out },
    );
    expect(results.verdict).toBe('measured');
    expect(shown(results)).toMatch(/Trend\n.*rising.*text-only +time to first text +8 /s);
    expect(readFileSync(join(out, 'report.html'), 'utf8')).toContain(
      '<figcaption>text-only: main-thread CPU',
    );
    expect((await reportRun(out)).trends).toEqual(results.trends);
  });

  it('shows no rise in noise, nor across another way of measuring', async () => {
    const history = aPath();
    expect(shown(await runsWith(Array(8).fill(1), history))).toContain(
      'No gated metric is shown to have risen',
    );
    const fakes = onFakes({ slowdown: 3 });
    await fakes.clock.sleepUntil(fakes.clock.now() + 1e9);
    expect((await bench({ ...fakes, history, runs: 1, cold: true })).trends).toEqual([]);
  });

  it('has the commit, and one line for a run that was resumed', async () => {
    const repository = aRepository();
    const commit = repository.commit('one', { 'chatrig.config.jsonc': {}, 'history.jsonl': '' });
    const [config, history] = ['chatrig.config.jsonc', 'history.jsonl'].map((name) =>
      join(repository.folder, name),
    );
    const [fakes, out] = [onFakes(), aFolderWith()];
    await bench({ ...fakes, config, history, out, runs: 1 });
    await resumeBench(out, { ...fakes, runs: 1 });
    expect(linesOf(history)).toMatchObject([{ commit, hasChanges: false, scenarios: { 'text-only': {} } }]);
  });

  it('is read as an editor saves it, and no other file is taken for one', async () => {
    const history = aPath();
    await runsWith([1], history);
    writeFileSync(history, `\uFEFF\r\n${readFileSync(history, 'utf8').trim()}`, 'utf16le');
    expect((await runsWith([1, 1], history)).trends[0].points).toHaveLength(2);
    writeFileSync(history, 'my notes');
    await expect(runsWith([1], history)).rejects.toThrow('history.jsonl:1: this line is not valid JSON');
    expect(readFileSync(history, 'utf8')).toBe('my notes');
  });
});
