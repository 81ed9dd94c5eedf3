import { describe, expect, it } from 'vitest';
import { scaleScenario } from '../../src/core/play/scale-scenario.ts';
import { aBench, regressedMetrics, rowOf } from '../support/fake-bench.ts';
import { aScenario, aTextTurn, builtIn } from '../support/scenarios.ts';

const taking = (requestMs, work = {}) => ({
  costs: () => ({ requestMs, lagMs: 20, typeOutMs: 0, ...work }),
});
const rule = (threshold, metricThresholds = {}) => ({ rule: { threshold, metricThresholds } });

describe('comparing two live builds', () => {
  it('passes identical builds with no variance after ten pairs in two launches', async () => {
    const bench = aBench({ baseline: {} });
    const results = await bench.run();
    expect([results.verdict, results.runsPerScenario, bench.test.launchCount]).toEqual(['pass', 10, 2]);
    expect(rowOf(results, 'timeToComplete')).toMatchObject({
      baseline: expect.closeTo(220),
      change: 0,
      pValue: 1,
      margin: 50,
    });
  });

  it('lets each side go first in half the pairs, in no fixed rhythm', async () => {
    const bench = aBench({ baseline: {}, plan: { sampling: { runs: 20 } } });
    await bench.run();
    const firsts = bench.events
      .filter(({ type }) => type === 'sample')
      .flatMap(({ side }, at) => (at % 2 ? [] : side[0]));
    expect(firsts.filter((side) => side === 't')).toHaveLength(10);
    expect(firsts.join('')).not.toMatch(/^(..)\1+$/);
  });

  it('is not fooled by a machine that gets three times slower meanwhile', async () => {
    const drifting = {
      ...taking(1000),
      noise: 0.03,
      drift: (nowMs) => 1 + (nowMs - Date.UTC(2030, 0, 1)) / 40_000,
    };
    expect((await aBench({ test: drifting, baseline: drifting }).run()).verdict).toBe('pass');
  });

  it.each([
    ['slow-first-token', 'timeToFirstText'],
    ['long-tasks', 'longTaskCount'],
    ['forced-reflow', 'forcedReflowCount'],
    ['stall', 'longestStallMs'],
    ['text-lag', 'textLagP50Ms'],
  ])('flags %s in %s', async (defect, metric) => {
    const results = await aBench({ test: { defect }, baseline: {} }).run();
    expect(results.verdict).toBe('regression');
    expect(regressedMetrics(results)).toContain(metric);
  });

  it('flags three long tasks against none, as an amount since no percentage exists', async () => {
    const results = await aBench({
      test: { defect: 'long-tasks' },
      baseline: {},
      plan: { sampling: { runs: 3 } },
    }).run();
    expect(rowOf(results, 'longTaskCount')).toMatchObject({
      baseline: 0,
      delta: 3,
      change: null,
      verdict: 'regression',
    });
  });

  it('passes an improvement', async () => {
    expect((await aBench({ baseline: { defect: 'stall' } }).run()).verdict).toBe('pass');
  });

  it('compares two settings of one build', async () => {
    const results = await aBench({ baseline: {}, settings: { test: { defect: 'text-lag' } } }).run();
    expect(results.verdict).toBe('regression');
  });

  it('never decides on one launch', async () => {
    const run = (runs) =>
      aBench({ test: { defect: 'stall' }, baseline: {}, plan: { sampling: { runs } } }).run();
    expect((await run(1)).verdict).toBe('inconclusive');
    expect((await run(3)).scenarios.harbour.launches).toEqual([0, 0, 1]);
  });

  it('stops a decided scenario while a noisy one goes on to the cap, and says how many more runs', async () => {
    let plays = 0;
    const costs = ({ opening, measured }) => ({
      requestMs: measured && opening.includes('noisy') ? [750, 1900][plays++ % 2] : 1000,
      lagMs: 20,
      typeOutMs: 0,
    });
    const scenarios = [aScenario('quiet'), aScenario('noisy')];
    const results = await aBench({ test: { costs }, baseline: taking(1000), scenarios }).run();
    expect([results.scenarios.quiet.runs, results.scenarios.noisy.runs, results.verdict]).toEqual([
      10,
      40,
      'inconclusive',
    ]);
    expect(results.outcomes[1].moreRuns).toBeGreaterThanOrEqual(5);
  });

  it('decides a long, quiet scenario after four pairs', async () => {
    const results = await aBench({ test: taking(20_000), baseline: taking(20_000) }).run();
    expect([results.verdict, results.scenarios.harbour.launches]).toEqual(['pass', [0, 0, 1, 1]]);
  });
});

describe('thresholds', () => {
  const slower = (plan) => aBench({ test: taking(1150), baseline: taking(1000), plan }).run();

  it('pass a change under the threshold, however certain, and flag it under a tighter one', async () => {
    expect(rowOf(await slower(rule(0.2)), 'timeToFirstText')).toMatchObject({
      confidence: 'high',
      verdict: 'pass',
    });
    expect((await slower(rule(0.1))).verdict).toBe('regression');
  });

  it('can be an amount for one metric', async () => {
    const results = await slower(rule(0.2, { timeToFirstText: { absolute: 100 } }));
    expect(regressedMetrics(results)).toEqual(['timeToFirstText']);
    expect(rowOf(results, 'timeToFirstText').margin).toBe(100);
  });

  it("never go below a metric's floor", async () => {
    const results = await aBench({ test: taking(40), baseline: taking(10), plan: rule(0.01) }).run();
    expect([results.verdict, rowOf(results, 'timeToFirstText').margin]).toEqual(['pass', 50]);
  });

  it("allow for the baseline's own scatter in long tasks, but not where it has none", async () => {
    const counting = (counts) => {
      let plays = 0;
      return {
        costs: ({ measured }) => ({
          requestMs: 9,
          lagMs: 9,
          typeOutMs: 0,
          longTaskCount: measured ? counts[plays++ % counts.length] : 0,
        }),
      };
    };
    const verdictOf = async (baseline, test) =>
      (await aBench({ baseline: counting(baseline), test: counting(test) }).run()).verdict;
    expect(await verdictOf([1, 5, 2, 4, 3], [6, 2, 5, 3, 4])).toBe('pass');
    expect(await verdictOf([3], [4])).toBe('regression');
    expect(await verdictOf([0, 0, 0, 0, 0, 0, 0, 0, 0, 9], [3])).toBe('regression');
    expect(await verdictOf([0, 0, 0, 0, 1], [0, 2, 0, 0, 0])).toBe('pass');
    expect(await verdictOf([0, 0, 0, 0, 1], [1, 2, 1, 1, 1])).toBe('regression');
  });

  it('do not widen for a latency that scatters, or for a long reply', async () => {
    const taking = (...times) => {
      let plays = 0;
      return { costs: () => ({ requestMs: times[plays++ % times.length], lagMs: 20, typeOutMs: 60_000 }) };
    };
    const results = await aBench({ baseline: taking(60, 180), test: taking(400) }).run();
    expect(rowOf(results, 'timeToFirstText')).toMatchObject({ margin: 50, verdict: 'regression' });
  });

  it('make a count gate that they name, by counting beside every sample', async () => {
    const run = (test) => aBench({ test, baseline: {}, plan: rule(9, { domChangeCount: 0.2 }) }).run();
    expect(regressedMetrics(await run({ defect: 'forced-reflow' }))).toContain('domChangeCount');
    expect(rowOf(await run({}), 'domChangeCount').verdict).toBe('pass');
  });

  it('make any metric gate that they name', async () => {
    const run = (plan) => aBench({ test: { defect: 'heap-leak' }, baseline: {}, plan }).run();
    expect(rowOf(await run(rule(0.2)), 'heapDeltaPostGC').verdict).toBe('info');
    expect(regressedMetrics(await run(rule(0.2, { heapDeltaPostGC: 0 })))).toEqual(['heapDeltaPostGC']);
  });
});

describe('sides that are not alike', () => {
  it('says aloud that only one side has a gated metric, and gates on its stand-in', async () => {
    const results = await aBench({
      test: { defect: 'slow-first-token' },
      baseline: { isVsCode: true },
    }).run();
    expect(results.warnings).toContainEqual(
      expect.stringMatching(/test side could not measure it: timeToFirstToken/),
    );
    expect(regressedMetrics(results)).toContain('timeToFirstText');
  });

  it.each(['test', 'baseline'])('fails when the %s build has no valid sample', async (side) => {
    const { verdict, outcomes } = await aBench({ baseline: {}, [side]: { defect: 'renders-nothing' } }).run();
    expect([verdict, outcomes[0].reason]).toEqual(['failed', `the ${side} build has no valid sample`]);
  });

  it('passes neither build if both crash in every third sample', async () => {
    const crashing = { crashesAt: (reply) => reply % 3 === 0 };
    const both = await aBench({ test: crashing, baseline: crashing, plan: { sampling: { runs: 6 } } }).run();
    expect([both.verdict, both.warnings]).toEqual([
      'inconclusive',
      [expect.stringContaining('samples failed')],
    ]);
  });
});

describe('after a regression', () => {
  it('names the function that took the time, and not one that costs the same on both sides', async () => {
    const { blame, unexplained } = await aBench({ test: { defect: 'long-tasks' }, baseline: {} }).run();
    expect(blame).toMatchObject([
      { scenario: 'harbour', function: 'blockMainThread', source: 'fake-chat.ts:1', addedMs: 240 },
    ]);
    expect(unexplained).toEqual([]);
  });

  it.each([
    ['stall', /No function explains it.*stood still for 6\d\d ms/],
    ['slow-first-token', /No function explains it.*waits before it asks.*420 ms.*120 ms/],
  ])('says that no function explains %s, and shows the wait', async (defect, explanation) => {
    const { blame, unexplained } = await aBench({ test: { defect }, baseline: {} }).run();
    expect(blame).toEqual([]);
    expect(unexplained[0].explanation).toMatch(explanation);
  });

  it.each([
    ['work', 100, /the main thread works 300 ms longer.*--profile/],
    ['a far longer wait', 2_100, /the UI waits/],
  ])(
    'with added CPU time in no one function, puts the slowdown down to %s',
    async (_cause, requestMs, explanation) => {
      const costing = (requestMs, mainThreadCpuMs) => ({
        costs: () => ({ requestMs, lagMs: 20, typeOutMs: 0, mainThreadCpuMs }),
      });
      const { unexplained } = await aBench({
        test: costing(requestMs, 600),
        baseline: costing(100, 300),
      }).run();
      expect(unexplained[0].explanation).toMatch(explanation);
    },
  );

  it('does not name a function that explains little of a wait, though it explains the added CPU time', async () => {
    const test = { defect: 'long-tasks', costs: () => ({ requestMs: 100, lagMs: 20, typeOutMs: 2_500 }) };
    const scenarios = [builtIn('many-small-chunks')];
    const { blame, unexplained } = await aBench({ test, baseline: {}, scenarios }).run();
    expect([blame, unexplained[0].explanation]).toEqual([
      [],
      expect.stringMatching(/the page waited.*2500 ms/),
    ]);
  });

  it('keeps diagnostics for the scenario that regressed alone, when asked to', async () => {
    const scenarios = [
      aScenario('stalls'),
      aScenario('too-short-to-stall', [aTextTurn(['Just one chunk.'])]),
    ];
    const diagnostics = { profile: true, onlyRegressions: true };
    const results = await aBench({ test: { defect: 'stall' }, baseline: {}, scenarios, diagnostics }).run();
    expect(results.diagnostics.map(({ scenario, side }) => `${scenario} ${side}`)).toEqual([
      'stalls baseline',
      'stalls test',
    ]);
  });
});

describe('playing a scenario at several sizes', () => {
  const exponentOf = async (defect) => {
    const scenarios = [4, 16].map((factor) => ({
      ...scaleScenario(builtIn('large-codeblock'), factor),
      scale: { of: 'code', factor },
    }));
    const { growth } = await aBench({ test: { defect }, scenarios, plan: { sampling: { runs: 1 } } }).run();
    return growth.find(({ metric }) => metric === 'mainThreadCpuMs').exponent;
  };

  it.each([
    ['skips the size that quadratic growth puts out of reach', 2, 'skipped'],
    ['plays it when the reply is merely long', 1, 'measured'],
  ])('%s', async (_name, power, verdict) => {
    const scenarios = [1, 2, 8].map((factor) => ({ ...aScenario(`x${factor}`), scale: { of: 'a', factor } }));
    const costs = ({ opening }) => ({
      requestMs: 20_000 * Number(/x(\d)/.exec(opening)?.[1] ?? 0) ** power,
      lagMs: 1,
      typeOutMs: 0,
    });
    const { outcomes } = await aBench({ test: { costs }, scenarios }).run();
    expect(outcomes.map((outcome) => outcome.verdict)).toEqual(['measured', 'measured', verdict]);
  });

  it('shows quadratic rendering with no baseline, and not in the clean build', async () => {
    expect(await exponentOf('quadratic')).toBeGreaterThan(1.8);
    expect(await exponentOf(undefined)).toBeLessThan(1.05);
  });
});

it('warns when neither side is ever seen with part of a reply, though its text waited', async () => {
  const warningsFor = async (chunks) => {
    const sides = { test: { defect: 'stall' }, baseline: { defect: 'stall' } };
    const { warnings } = await aBench({ ...sides, scenarios: [aScenario('a', [aTextTurn(chunks)])] }).run();
    return warnings.join();
  };
  expect(await warningsFor([' ', ' ', 'The ferry leaves at noon.'])).toContain(
    'first seen when it was whole',
  );
  expect(await warningsFor(['The ferry ', 'leaves ', 'at noon.'])).toBe('');
});
