import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { benchReport } from '../../src/adapters/reports/bench-report.ts';
import { resultsOf } from '../../src/core/bench/results/results-of.ts';
import { RunTally } from '../../src/core/bench/run-tally.ts';
import { compareStored } from '../../src/core/stored-runs/compare-stored.ts';
import { bench } from '../../src/index.ts';
import { aBench, aStoredRun, onFakes, regressedMetrics, rowOf } from '../support/fake-bench.ts';
import { aFolderWith } from '../support/machine.ts';
import { aScenario, builtIn } from '../support/scenarios.ts';

const headline = (results) => benchReport(results).verdict.sentence;
const against = (test, more = {}) =>
  aBench({
    test: { hasServer: true, noise: 0.05, ...test },
    baseline: { hasServer: true, noise: 0.05 },
    scenarios: [builtIn('text-only')],
    ...more,
  });

it('a gate that a scenario is there to measure is never missing without a word', async () => {
  const scenarios = [builtIn('type-while-streaming')];
  const warningsOf = async (test) =>
    (await aBench({ scenarios, test, plan: { sampling: { runs: 1 } } }).run()).warnings;
  expect(await warningsOf({ defect: 'input-locked' })).toEqual([
    'There is no keystrokeLatencyP95Ms in type-while-streaming: the input was locked while the reply streamed.',
  ]);
  expect(await warningsOf({})).toEqual([]);
});

describe('a defect outside the main thread, or after the reply', () => {
  it.each([
    ['lost-middle', ['replyMismatchPercent'], /missing, changed or out of order, from "\w+/],
    ['shown-twice', ['replyMismatchPercent'], /are repeated/],
    ['no-spaces', ['replyMismatchPercent'], /missing, changed/],
    ['worker-cpu', ['totalCpuMs', 'workerCpuMs'], /the worker fake-chat.ts: 270 ms/],
    ['server-cpu', ['serverCpuMs'], /the server: 90 ms/],
    ['late-work', ['totalCpuMs', 'afterReplyCpuMs'], /the page: 15\d\d ms/],
    ['idle-burn', ['totalCpuMs', 'afterReplyCpuMs', 'idleCpuPercent'], /still at work 3 s after/],
    ['sent-twice', ['modelRequestCount'], /already asked for: 1/],
    ['page-errors', ['pageErrorCount'], /The fake chat threw/],
    ['console-errors', ['consoleErrorCount'], /Could not highlight/],
  ])('%s regresses %j, with evidence', async (defect, metrics, evidence) => {
    const results = await against({ defect }).run();
    expect(regressedMetrics(results)).toEqual(metrics);
    expect(results.evidence.map(({ test }) => test).join('\n')).toMatch(evidence);
  });

  it('a server that sends the whole text with each chunk regresses wireBytes', async () => {
    const results = await against(
      { defect: 'server-resends' },
      { scenarios: [builtIn('many-small-chunks')] },
    ).run();
    expect(regressedMetrics(results)).toEqual(['wireBytes']);
  });

  it.each([
    ['worker-cpu', { function: 'burn', thread: 'worker' }],
    ['late-work', { function: 'indexConversation' }],
  ])('%s is blamed on its function', async (defect, blamed) => {
    expect((await against({ defect }).run()).blame).toMatchObject([blamed]);
  });

  it('collections that one side happens to have more of are no regression in total CPU time', async () => {
    const collecting = (pattern) => {
      let plays = 0;
      return {
        costs: () => ({
          requestMs: 100,
          lagMs: 20,
          typeOutMs: 0,
          mainThreadCpuMs: 300 + 200 * pattern[plays++ % 5],
        }),
      };
    };
    const results = await against(collecting([1, 1, 1, 0, 1]), {
      baseline: { hasServer: true, ...collecting([0, 0, 1, 0, 0]) },
      plan: { sampling: { runs: 40 } },
    }).run();
    expect(regressedMetrics(results)).toEqual(['mainThreadCpuMs']);
  });

  it.each([
    [
      'a start-up job in the first sample of each launch is no',
      (index) => (index % 2 === 0 ? 110_000 : 0),
      [],
    ],
    ['half as much again in every sample is a', () => 55_000, ['wireBytes']],
  ])('on the wire, %s regression', async (_what, extraBytes, regressed) => {
    const sending = async (extra) => {
      const run = await aStoredRun({ plan: { sampling: { runs: 16 } } });
      for (const [index, { readings }] of run.scenarios.get('harbour').samples.entries())
        readings.wireBytes = 105_000 + extra(index);
      return run;
    };
    const rule = { threshold: 0.2, metricThresholds: {} };
    const events = compareStored(await sending(() => 0), await sending(extraBytes), rule);
    expect(regressedMetrics(resultsOf(new RunTally(events)))).toEqual(regressed);
  });

  it('a slow load is shown by more launches, which a clean build is spared', async () => {
    const [slow, clean] = [
      against({ defect: 'slow-load', launchEffect: 0.2 }),
      against({ launchEffect: 0.02 }),
    ];
    expect(regressedMetrics(await slow.run())).toContain('timeToReady');
    expect([(await clean.run()).verdict, clean.test.launchCount]).toEqual(['pass', 2]);
  });

  it('a garbled reply is a warning with no baseline, and passes against a baseline that does the same', async () => {
    const alone = await against({ defect: 'lost-middle' }, { baseline: undefined }).run();
    expect([alone.verdict, alone.warnings]).toEqual([
      'measured',
      [expect.stringMatching(/not on screen as it was sent/)],
    ]);
    const both = await against(
      { defect: 'lost-middle' },
      { baseline: { hasServer: true, defect: 'lost-middle' } },
    ).run();
    expect([both.verdict, both.warnings]).toEqual(['pass', []]);
  });
});

describe('what is rare', () => {
  const freezing = (when, stallMs = 2000) => {
    let plays = 0;
    return {
      costs: ({ measured }) => ({
        requestMs: 100,
        lagMs: 20,
        typeOutMs: 0,
        stallMs: measured && when(++plays) ? stallMs : 0,
      }),
    };
  };

  it('a freeze in every fifth reply is a regression, and the results keep its length', async () => {
    const results = await against(freezing((play) => play % 5 === 0)).run();
    expect(regressedMetrics(results)).toContain('longestStallMs');
    expect(results.scenarios['text-only'].timing.longestStallMs.max).toBeGreaterThan(2000);
    expect(headline(results)).toMatch(/time until done up to 2,1\d\d ms in 7 of 35 samples/);
  });

  it('it still is when the machine holds the baseline up once, for less long', async () => {
    const baseline = freezing((play) => play === 8, 900);
    expect(
      (
        await against(
          freezing((play) => play % 5 === 0),
          { baseline },
        ).run()
      ).verdict,
    ).toBe('regression');
  });

  it('one freeze costs a few more samples, and then passes', async () => {
    const results = await against(freezing((play) => play === 3, 800)).run();
    expect(results.verdict).toBe('pass');
    expect(results.runsPerScenario).toBeGreaterThan(10);
  });

  it('freezes that all fall into one launch are no regression, and no pass', async () => {
    const gate = against(freezing(() => gate.test.launchCount === 2));
    const results = await gate.run();
    expect(results.verdict).toBe('inconclusive');
    expect(results.faults).toContainEqual(
      expect.objectContaining({ metric: 'longestStallMs', verdict: 'inconclusive' }),
    );
  });

  it('freezes that both builds have are no regression', async () => {
    const baseline = freezing((play) => play % 5 === 2);
    expect(
      (
        await against(
          freezing((play) => play % 5 === 0),
          { baseline },
        ).run()
      ).faults,
    ).toEqual([]);
  });

  it('a test build that dies in every seventh sample is a regression, with its cause', async () => {
    const results = await against({ crashesAt: (reply) => reply % 7 === 0 }).run();
    expect(results).toMatchObject({
      verdict: 'regression',
      faults: [{ kind: 'failures', cause: 'The page crashed.' }],
    });
    expect(headline(results)).toMatch(/5 of \d+ samples failed/);
  });

  it('three failures in eighteen samples, with none on the baseline, are no pass', async () => {
    const results = await against(
      { crashesAt: (reply) => reply % 5 === 0 },
      { plan: { sampling: { runs: 15 } } },
    ).run();
    expect(results).toMatchObject({ verdict: 'inconclusive', faults: [{ test: { count: 3, among: 18 } }] });
  });

  it('a single failure passes once enough samples have followed it', async () => {
    expect((await against({ crashesAt: (reply) => reply === 2 }).run()).verdict).toBe('pass');
  });
});

describe('what is absent', () => {
  const typing = { scenarios: [builtIn('type-while-streaming')] };

  it('a gate that only the baseline can measure is a regression, with the reason', async () => {
    const results = await against({ defect: 'input-locked' }, typing).run();
    expect(results.verdict).toBe('regression');
    expect(headline(results)).toContain('no typing delay, as the input was locked');
  });

  it('one that neither can measure, or only the test build, is not', async () => {
    for (const test of [{ defect: 'input-locked' }, {}]) {
      expect((await against(test, { ...typing, baseline: { defect: 'input-locked' } }).run()).verdict).toBe(
        'pass',
      );
    }
  });

  it.each(['test', 'baseline'])('a server that only the %s side has is no regression', async (side) => {
    const withServer = { hasServer: true, defect: 'server-cpu' };
    const results = await aBench({
      baseline: {},
      [side]: withServer,
      scenarios: [builtIn('many-small-chunks')],
    }).run();
    expect([results.verdict, results.warnings]).toEqual(['pass', [expect.stringContaining('serverCpuMs')]]);
  });

  it('a saved baseline that is older than a metric leaves it unjudged, and says so', async () => {
    const saved = await aStoredRun({ plan: { sampling: { runs: 16 } } });
    for (const { readings } of saved.scenarios.get('harbour').samples) delete readings.wireBytes;
    const results = await aBench({ saved }).run();
    expect(results.verdict).toBe('pass');
    expect(results.warnings).toContainEqual(
      expect.stringMatching(/baseline side could not measure it: wireBytes/),
    );
  });

  it.each([false, true])('blames neither build for a scenario that both fail (cold: %s)', async (cold) => {
    const broken = { crashesAt: () => true };
    const { outcomes } = await aBench({ test: broken, baseline: broken, plan: { cold } }).run();
    expect(outcomes).toMatchObject([{ verdict: 'failed', reason: 'neither build has a valid sample' }]);
  });
});

it('a flaky build does not regress against its own saved baseline', async () => {
  const flaky = () => onFakes({ crashesAt: (reply) => reply % 6 === 0 });
  const baseline = join(aFolderWith(), 'base.json');
  await bench({ ...flaky(), baseline, saveBaseline: true });
  const results = await bench({ ...flaky(), baseline });
  expect([results.verdict, results.faults]).toEqual(['pass', []]);
});

it('a scenario stops its reply where its actions say', async () => {
  const stopping = (afterLetters) => ({
    ...builtIn('large-codeblock'),
    id: `at${afterLetters}`,
    actions: [{ kind: 'stop', afterLetters }],
  });
  const { scenarios } = await aBench({ scenarios: [stopping(100), stopping(1000), aScenario()] }).run();
  expect(scenarios.at1000.timing.timeToComplete.median).toBeGreaterThan(
    scenarios.at100.timing.timeToComplete.median,
  );
  expect(scenarios.at100.timing.timeToStop.median).toBe(10);
});

it('added CPU time does not widen its own margin by scattering', async () => {
  const results = await against(
    { isVsCode: true, slowdown: 2.4, noise: 0.45 },
    {
      baseline: { isVsCode: true },
      scenarios: [builtIn('many-small-chunks')],
      plan: { sampling: { runs: 20 } },
    },
  ).run();
  expect(rowOf(results, 'extHostCpuMs')).toMatchObject({ verdict: 'regression', margin: 200 });
});
