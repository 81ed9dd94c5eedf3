import { describe, expect, it } from 'vitest';
import { resultsOf } from '../../src/core/bench/results/results-of.ts';
import { RunTally } from '../../src/core/bench/run-tally.ts';
import { shardOf } from '../../src/core/play/shards.ts';
import { builtInScenarios } from '../../src/core/scenario/built-in/index.ts';
import { compareStored } from '../../src/core/stored-runs/compare-stored.ts';
import { mergeShards } from '../../src/core/stored-runs/merge-shards.ts';
import { aBench, aStoredRun, regressedMetrics } from '../support/fake-bench.ts';
import { aScenario, aTextTurn } from '../support/scenarios.ts';

const RULE = { threshold: 0.2, metricThresholds: {} };
const compare = (baseline, test) => resultsOf(new RunTally(compareStored(baseline, test, RULE)));

describe('a saved baseline', () => {
  it('passes the same build and flags a slower one, saying that the comparison is unpaired', async () => {
    const saved = await aStoredRun({ test: { noise: 0.02 } });
    const same = await aBench({ test: { noise: 0.02, seed: 5 }, saved }).run();
    expect([same.verdict, same.warnings]).toEqual(['pass', [expect.stringContaining('unpaired')]]);
    expect((await aBench({ test: { defect: 'stall' }, saved }).run()).verdict).toBe('regression');
  });

  it('counts a launch as one value, so that many samples of a slow launch raise no alarm', async () => {
    const inLaunches = (levels) => ({
      samples: levels.flatMap((level, launch) =>
        Array.from({ length: 20 }, () => ({ launch, readings: { timeToComplete: level } })),
      ),
    });
    const stored = (levels) => aStoredRun({}, { scenarios: new Map([['harbour', inLaunches(levels)]]) });
    expect(compare(await stored([1000, 1400]), await stored([1300, 1800])).verdict).toBe('inconclusive');
  });

  it('fails a build that has lost the tools with which it was measured', async () => {
    const reading = aScenario('reading', [
      { kind: 'tool-calls', toolCalls: [{ toolNamePattern: 'read', arguments: {} }] },
      aTextTurn(),
    ]);
    const scenarios = [aScenario(), reading];
    const saved = await aStoredRun({ test: { tools: { read: () => 'text' } }, scenarios });
    expect((await aBench({ saved, scenarios }).run()).verdict).toBe('failed');
  });

  it('warns when it comes from another machine', async () => {
    const saved = await aStoredRun({}, { machine: { platform: 'linux', description: 'a bigger machine' } });
    expect((await aBench({ saved }).run()).warnings).toContainEqual(
      expect.stringContaining('a bigger machine'),
    );
  });

  it.each([
    ['is cold', { cold: true }, /cold samples/],
    ['was throttled', { cpuThrottle: 4 }, /--cpu-throttle 4/],
    [
      'played other text',
      { scenarios: new Map([['harbour', { digest: 'old', samples: [] }]]) },
      /has changed/,
    ],
    ['has none of the scenarios', { scenarios: new Map() }, /no samples of "harbour"/],
  ])('is refused before any launch when it %s', async (_why, overrides, message) => {
    const bench = aBench({ saved: await aStoredRun({}, overrides) });
    await expect(bench.run()).rejects.toThrow(message);
    expect(bench.test.launchCount).toBe(0);
  });

  it('has a scenario that it lacks skipped, or measured when it is to be added', async () => {
    const options = { saved: await aStoredRun(), scenarios: [aScenario(), aScenario('new')] };
    const verdicts = async (adding) =>
      (await aBench({ ...options, adding }).run()).outcomes.map(({ verdict }) => verdict);
    expect([await verdicts(false), await verdicts(true)]).toEqual([
      ['pass', 'skipped'],
      ['pass', 'measured'],
    ]);
  });

  it('does not take the zeros that upstream always writes for a build with no long tasks', async () => {
    const zeros = await aStoredRun({ plan: { cold: true } }, { fromUpstream: true });
    const three = await aStoredRun({ test: { defect: 'long-tasks' }, plan: { cold: true } });
    expect(regressedMetrics(compare(zeros, three))).not.toContain('longTaskCount');
    expect(compare(zeros, three).warnings).toContainEqual(
      expect.stringMatching(/baseline side could not.*longTaskCount/),
    );
    expect(regressedMetrics(compare(zeros, { ...three, fromUpstream: true }))).toContain('longTaskCount');
  });

  it('fails a comparison in which one side has no sample', async () => {
    const empty = await aStoredRun({ test: { defect: 'renders-nothing' } });
    expect(compare(await aStoredRun(), empty).verdict).toBe('failed');
  });
});

describe('cached samples of the baseline', () => {
  it('spare its launches, and are topped up when there are too few', async () => {
    const cached = await aStoredRun();
    const enough = aBench({ baseline: {}, cached, plan: { sampling: { runs: 5 } } });
    expect([(await enough.run()).verdict, enough.baseline.launchCount]).toEqual(['pass', 0]);
    const tooFew = await aBench({ baseline: {}, cached, plan: { sampling: { runs: 8 } } }).run();
    expect([tooFew.runsPerScenario, tooFew.baseline.runsPerScenario, tooFew.outcomes[0].paired]).toEqual([
      8,
      8,
      false,
    ]);
  });
});

describe('resuming', () => {
  it('adds the runs to both sides, in launches of their own', async () => {
    const bench = aBench({ test: { defect: 'stall' }, baseline: {}, plan: { sampling: { runs: 1 } } });
    expect((await bench.run()).verdict).toBe('inconclusive');
    const results = await bench.resume({ runs: 4 });
    expect([results.verdict, results.runsPerScenario, results.baseline.runsPerScenario]).toEqual([
      'regression',
      5,
      5,
    ]);
    expect(results.scenarios.harbour.launches).toEqual([0, 1, 1, 1, 1]);
  });

  it('finishes a run that was stopped halfway through a pair, and never pairs across the gap', async () => {
    const stop = new AbortController();
    let samples = 0;
    const onEvent = ({ type }) => type === 'sample' && ++samples === 15 && stop.abort();
    const bench = aBench({ baseline: {}, signal: stop.signal, onEvent });
    expect(await bench.run()).toMatchObject({ verdict: 'inconclusive', interrupted: true });
    expect(await bench.resume()).toMatchObject({ verdict: 'pass', interrupted: false });
    const { pairs } = new RunTally(bench.events).scenario('harbour');
    expect(pairs.map(({ baseline, test }) => baseline.launch - test.launch)).toEqual(Array(10).fill(0));
  });

  const build = { label: 'fake', fingerprint: 'fake clean 1' };
  it.each([
    [
      { test: { build: { ...build, fingerprint: 'rebuilt' }, settings: {} } },
      'the test build fake has changed',
    ],
    [{ test: { build, settings: { wrap: true } } }, 'the test settings differ in wrap'],
    [{ scenarios: [{ id: 'harbour', digest: 'edited' }] }, 'the scenario "harbour" has changed'],
    [{ baseline: undefined }, 'only one of them has a baseline'],
    [{ cold: true }, 'only one of them is --cold'],
  ])('refuses, and writes nothing, after the change %j', async (changes, message) => {
    const bench = aBench({ baseline: {}, plan: { sampling: { runs: 1 } } });
    await bench.run();
    const eventCount = bench.events.length;
    await expect(bench.resume({ runs: 1 }, changes)).rejects.toThrow(message);
    expect(bench.events).toHaveLength(eventCount);
  });
});

describe('shards', () => {
  async function aShard(index, { wholeRun = ['s1', 's2'], plan = {}, ...options } = {}) {
    const shard = { index, count: 2, wholeRun };
    const bench = aBench({
      baseline: {},
      scenarios: [aScenario(`s${index}`)],
      plan: { shard, sampling: { runs: 3 }, ...plan },
      ...options,
    });
    return { results: await bench.run(), name: `shard-${index}`, events: bench.events };
  }

  it.each([1, 3, 7, 40])('share every scenario out once among %i, the longest apart', (count) => {
    const shards = Array.from({ length: count }, (_, at) =>
      shardOf(builtInScenarios, at + 1, count).map(({ id }) => id),
    );
    expect(shards.flat().sort()).toEqual(builtInScenarios.map(({ id }) => id).sort());
    const together = shards.some((ids) => ids.includes('many-codeblocks') && ids.includes('giant-codeblock'));
    expect(together).toBe(count === 1);
  });

  it('merge into one verdict, with the very rows that each shard found', async () => {
    const settings = { test: { defect: 'stall' } };
    const shards = [await aShard(2, { settings }), await aShard(1, { settings })];
    const merged = resultsOf(new RunTally(mergeShards(shards)));
    expect(merged.verdict).toBe('regression');
    expect(merged.comparison).toEqual([...shards[1].results.comparison, ...shards[0].results.comparison]);
  });

  it('correct for the scenarios of the whole run, not for their own', async () => {
    const verdictAmong = async (count) => {
      const wholeRun = Array.from({ length: count }, (_, at) => `s${at + 1}`);
      const costs = () => ({ requestMs: 100, lagMs: 20, typeOutMs: 0, longTaskCount: 4 });
      return (await aShard(1, { wholeRun, test: { costs } })).results.verdict;
    };
    expect([await verdictAmong(1), await verdictAmong(16)]).toEqual(['regression', 'inconclusive']);
  });

  it('do not merge when one is missing, repeated, unfinished or of another run', async () => {
    const [first, second] = [await aShard(1), await aShard(2)];
    expect(() => mergeShards([first])).toThrow('Shard 2/2 is missing');
    expect(() => mergeShards([first, second, second])).toThrow('Shard 2/2 is there more than once');
    expect(() => mergeShards([first, { ...second, events: second.events.slice(0, -1) }])).toThrow(
      'stopped before its end',
    );
    const other = await aShard(2, { test: { label: 'other' } });
    expect(() => mergeShards([first, other])).toThrow('not of one run');
    const lax = await aShard(2, { plan: { rule: { ...RULE, threshold: 5 } } });
    expect(() => mergeShards([first, lax])).toThrow('the thresholds differ');
  });
});
