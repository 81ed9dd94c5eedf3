import { describe, expect, it } from 'vitest';
import { exitCodeOf } from '../../src/adapters/cli/terminal.ts';
import { regressedMetrics } from '../support/fake-bench.ts';
import { aGate, briefly, HEAVY, heavy, MINUTE, many, tookMs } from '../support/fake-gate.ts';
import { builtIn } from '../support/scenarios.ts';

describe('scenarios that are judged together', () => {
  it('pass on one pair each, half of them in each of two launches, and say what could have been missed', async () => {
    const results = await aGate().run();
    expect(results.verdict).toBe('pass');
    expect(
      Object.values(results.scenarios)
        .flatMap(({ launches }) => launches)
        .join(''),
    ).toBe('000000111111');
    expect(results.overall.filter(({ verdict }) => verdict !== 'pass')).toEqual([]);
    expect(briefly(results)).toMatch(
      /^PASS .* over 12 scenarios.* Overall: main-thread CPU \+0% \(-[\d.]+% to \+[\d.]+%\)/m,
    );
    expect(briefly(results)).toContain('In one scenario alone, up to 20% or 50 ms, whichever is more,');
  });

  it('must each pass by themselves if the user named them', async () => {
    const results = await aGate({ scenarios: many(10), plan: { isNamed: true } }).run();
    expect(Object.values(results.scenarios).map(({ launches }) => launches)).toEqual(Array(10).fill([0, 1]));
    expect(briefly(results)).not.toContain('could have been missed');
  });

  it('take ten pairs between them, however few they are', async () => {
    expect((await aGate({ scenarios: many(1) }).run()).scenarios.s0.runs).toBe(10);
  });

  it('give their pairs to the one that stands out, though a third of the others got far faster', async () => {
    const cpuMsIn = (opening) => (opening.includes(':s3]') ? 680 : /:s[4-7]]/.test(opening) ? 150 : 500);
    const costs = ({ opening }) => ({ ...HEAVY, mainThreadCpuMs: cpuMsIn(opening) });
    const results = await aGate({
      test: heavy({ costs, noise: 0.02 }),
      baseline: heavy({ noise: 0.02 }),
    }).run();
    expect(results.outcomes.filter(({ verdict }) => verdict === 'regression')).toMatchObject([
      { scenario: 's3' },
    ]);
  });

  it('show a slowdown in all of them on pairs that are too few for any one', async () => {
    const noisy = { noise: 0.12, launchEffect: 0 };
    const sides = { test: heavy({ ...noisy, slowdown: 1.3 }), baseline: heavy(noisy) };
    const few = { sampling: { runs: 2 } };
    const together = await aGate({ ...sides, scenarios: many(20), plan: few }).run();
    expect(regressedMetrics(together)).toContain('mainThreadCpuMs');
    const apart = await aGate({ ...sides, scenarios: many(20), plan: { ...few, isPooled: false } }).run();
    expect(apart.verdict).toBe('inconclusive');
  });

  it.each([
    ['one of them', ':s9]'],
    ['all of them', ':s'],
  ])('raise no alarm when a single launch is slower in %s', async (_where, mark) => {
    const costs = ({ opening }) => ({
      ...HEAVY,
      mainThreadCpuMs: gate.test.launchCount === 2 && opening.includes(mark) ? 700 : 500,
    });
    const gate = aGate({ test: heavy({ costs }), baseline: heavy() });
    expect((await gate.run()).verdict).toBe('pass');
    expect(gate.test.launchCount).toBeGreaterThan(2);
  });

  it('pass without more pairs for the rest when one sample of one of them is wild', async () => {
    const wild = [20_000];
    const having = (once) => ({
      costs: ({ opening, measured }) => ({
        ...HEAVY,
        layoutCount: (measured && opening.includes(':s3]') && once.shift()) || 100,
      }),
    });
    const plan = { rule: { threshold: 0.2, metricThresholds: { layoutCount: 0.2 } } };
    const results = await aGate({
      test: having(wild),
      baseline: having([]),
      scenarios: many(24),
      plan,
    }).run();
    expect([wild, results.verdict, results.scenarios.s0.runs]).toEqual([[], 'pass', 1]);
  });

  it('take no more samples once they have regressed, whatever the counted play shows', async () => {
    const gate = aGate({ test: heavy({ slowdown: 3 }), baseline: heavy() });
    expect((await gate.run()).verdict).toBe('regression');
    const types = gate.events.map(({ type }) => type).filter((type) => /^(sample|counted)$/.test(type));
    expect(types.slice(types.indexOf('counted'))).toEqual(['counted']);
  });

  it('show a freeze in every fifth reply', async () => {
    let replies = 0;
    const costs = ({ measured }) => ({ ...HEAVY, stallMs: measured && ++replies % 5 === 0 ? 2_000 : 0 });
    const results = await aGate({ test: heavy({ costs }), baseline: heavy(), scenarios: many(24) }).run();
    expect(results.verdict).toBe('regression');
    expect(results.faults).toContainEqual(expect.objectContaining({ kind: 'spikes', verdict: 'regression' }));
  });

  /** `hasBurst` is told the side, and which reply it is of the run and of its launch. */
  function withBurstsOfTraffic(hasBurst) {
    const gate = aGate({ test: heavy(), baseline: heavy(), scenarios: many(24) });
    const burst = [{ channel: 'GET /chats', sentBytes: 0, receivedBytes: 2_000_000 }];
    for (const side of ['test', 'baseline']) {
      const launch = gate[side].launch.bind(gate[side]);
      let inRun = 0;
      gate[side].launch = async (options) => {
        const host = await launch(options);
        const { wire } = host.instruments;
        let inLaunch = 0;
        host.instruments.wire = async (watched) => {
          const watch = await wire(watched);
          const extra = hasBurst(side, ++inRun, ++inLaunch) ? burst : [];
          return { ...watch, finish: async () => [...(await watch.finish()), ...extra] };
        };
        return host;
      };
    }
    return gate.run();
  }

  it('show a burst of traffic in every tenth reply', async () => {
    const results = await withBurstsOfTraffic((side, inRun) => side === 'test' && inRun % 10 === 0);
    expect([...new Set(regressedMetrics(results))]).toEqual(['wireBytes']);
  });

  it.each([3, 5, 8])(
    "pass a start-up job that falls in the test build's reply %i of a launch",
    async (at) => {
      const results = await withBurstsOfTraffic(
        (side, _, inLaunch) => inLaunch === (side === 'test' ? at : 4),
      );
      expect(results.verdict).toBe('pass');
      expect(results.scenarios.s23.runs).toBe(1);
    },
  );

  it('show that every seventh reply dies, and let a baseline that dies as often raise no alarm', async () => {
    const crashesAt = (reply) => reply % 7 === 0;
    const dying = await aGate({ test: { crashesAt }, scenarios: many(24) }).run();
    expect(dying.faults).toContainEqual(expect.objectContaining({ kind: 'failures', verdict: 'regression' }));
    const both = await aGate({ test: { crashesAt }, baseline: { crashesAt }, scenarios: many(24) }).run();
    expect(both.verdict).not.toBe('regression');
  });

  it('go on after a count has regressed, until a slowdown beside it is shown and blamed', async () => {
    const costs = ({ opening }) => ({ ...HEAVY, mainThreadCpuMs: opening.includes(':s1]') ? 900 : 500 });
    const test = heavy({ defect: 'console-errors', noise: 0.12, costs });
    const results = await aGate({ test, baseline: heavy({ noise: 0.12 }), scenarios: many(6) }).run();
    expect(regressedMetrics(results)).toEqual(
      expect.arrayContaining(['consoleErrorCount', 'mainThreadCpuMs']),
    );
  });

  it('do not take long tasks in one of them for steady, because the others have none', async () => {
    const having = (...counts) => ({
      costs: ({ opening, measured }) => ({
        ...HEAVY,
        longTaskCount: measured && opening.includes(':s3]') ? (counts.shift() ?? 4) : 0,
      }),
    });
    expect((await aGate({ test: having(5, 5, 5), baseline: having(3, 3, 3) }).run()).verdict).toBe('pass');
  });

  it('do not pass a load that is near its margin on two launches', async () => {
    const gate = aGate({ plan: { rule: { threshold: 0.2, metricThresholds: {} } } });
    for (const [driver, times] of [
      [gate.baseline, [8_000]],
      [gate.test, [8_300, 10_300, 10_300]],
    ]) {
      const launch = driver.launch.bind(driver);
      driver.launch = async (options) => {
        const host = await launch(options);
        const readyMs = times[driver.launchCount - 1] ?? times.at(-1);
        host.instruments.load = async () => ({ finish: async () => ({ readyMs }) });
        return host;
      };
    }
    expect(regressedMetrics(await gate.run())).toEqual(['timeToReady']);
  });

  it('name a slow load once', async () => {
    const results = await aGate({ test: { defect: 'slow-load' } }).run();
    expect(regressedMetrics(results)).toEqual(['timeToReady']);
  });
});

describe('a long built-in scenario', () => {
  const scenarios = ['text-only', 'giant-codeblock', 'type-in-long-thread'].map((id) => builtIn(id));

  it('is timed abridged, and counted once in full', async () => {
    const results = await aGate({ scenarios }).run();
    expect([results.verdict, results.scenarios['giant-codeblock'].size]).toEqual(['pass', 1]);
    expect(results.scenarios['giant-codeblock'].rendering.scriptCallCount.median).toBe(40_000);
    expect(results.comparison).toContainEqual(
      expect.objectContaining({ metric: 'domChangeCount', change: 0, verdict: 'info' }),
    );
    expect(briefly(results)).toContain('Counted:  3 of 3 scenarios, 3 at full length');
  });

  it('is counted in part once another has shown that the app falls far behind in a long reply', async () => {
    let isCounting = false;
    const onEvent = ({ type, purpose }) => {
      if (type === 'playing') isCounting = purpose === 'counting';
    };
    const side = { costs: () => ({ ...HEAVY, typeOutMs: isCounting ? 30_000 : 400 }) };
    const long = ['token-thinking', 'token-stream'].map((id) => builtIn(id));
    const gate = aGate({ scenarios: long, test: side, baseline: side, onEvent, budgetMs: 2.6 * MINUTE });
    const { counts } = await gate.run();
    expect(counts.map(({ size }) => size)).toEqual([undefined, expect.any(Number)]);
  });

  it('is counted at length though another was cut off on both sides', async () => {
    let isCut = false;
    const onEvent = ({ type, purpose, scenario }) => {
      if (type === 'playing') isCut = purpose === 'counting' && scenario === 'token-thinking';
    };
    const side = { costs: () => ({ ...HEAVY, typeOutMs: isCut ? 5 * MINUTE : 400 }) };
    const long = ['token-thinking', 'token-stream'].map((id) => builtIn(id));
    const { counts, warnings } = await aGate({ scenarios: long, test: side, baseline: side, onEvent }).run();
    expect(warnings.join()).toContain('token-thinking could not be counted');
    expect(counts.find(({ scenario }) => scenario === 'token-stream').size).toBeGreaterThanOrEqual(4);
  });

  it('is held in full to a limit for all scenarios', async () => {
    const rule = { threshold: 0.2, metricThresholds: {}, limits: { '*': { mainThreadCpuMs: 500 } } };
    const { limits } = await aGate({ scenarios: scenarios.slice(0, 2), plan: { rule } }).run();
    expect(limits.map(({ verdict }) => verdict)).toEqual(['pass', 'regression']);
  });

  it('passes with more calls that take no more time, and names their function', async () => {
    const costs = () => HEAVY;
    const results = await aGate({
      scenarios,
      test: { costs, defect: 'quadratic' },
      baseline: { costs },
    }).run();
    expect(results.verdict).toBe('pass');
    expect(briefly(results)).toMatch(
      /More work, by count.* under 100 +[\d,]+ +rescanWholeReply +fake-chat.ts:1 +giant-codeblock/s,
    );
  });

  it.each([
    ['quadratic', 'giant-codeblock', 'mainThreadCpuMs'],
    ['thread-typing', 'type-in-long-thread', 'keystrokeLatencyP95Ms'],
  ])('is timed in full when only that shows %s', async (defect, scenario, metric) => {
    const results = await aGate({ scenarios, test: { defect } }).run();
    expect(results.comparison).toContainEqual(
      expect.objectContaining({ scenario, metric, verdict: 'regression' }),
    );
    expect(results.scenarios[scenario].size).toBeUndefined();
  });

  it('is timed in full when the test build dies only there', async () => {
    let isLong = false;
    const gate = aGate({ scenarios: [builtIn('giant-codeblock')], test: { crashesAt: () => isLong } });
    const launch = gate.test.launch.bind(gate.test);
    gate.test.launch = async (options) => {
      const host = await launch(options);
      // The fake dies only in a play that is not counted.
      host.instruments.counts = async () => {
        isLong = true;
      };
      return host;
    };
    const results = await gate.run();
    expect(results.outcomes[0]).toMatchObject({
      verdict: 'failed',
      reason: 'the test build has no valid sample',
    });
  });

  it('does not pass when only the baseline comes to the end of it', async () => {
    let isLong = false;
    const onEvent = ({ type, purpose }) => {
      if (type !== 'sample') isLong = purpose === 'counting';
    };
    const costs = () => ({ ...HEAVY, typeOutMs: isLong ? 5 * MINUTE : 400 });
    const gate = aGate({
      scenarios: [builtIn('giant-codeblock')],
      test: { costs },
      baseline: { costs: () => HEAVY },
      onEvent,
    });
    const results = await gate.run();
    expect([results.verdict, exitCodeOf(results, {}), results.warnings]).toEqual([
      'inconclusive',
      1,
      [expect.stringContaining('only the baseline came to its end')],
    ]);
  });

  it('is played only as long as the budget has room for', async () => {
    const slow = { costs: () => ({ ...HEAVY, typeOutMs: 4_000 }) };
    const gate = aGate({
      scenarios: scenarios.slice(0, 2),
      test: slow,
      baseline: slow,
      budgetMs: 3 * MINUTE,
    });
    const { verdict, counts } = await gate.run();
    expect(verdict).toBe('pass');
    expect(counts[1].size).toBeGreaterThanOrEqual(4);
  });
});

describe('a budget', () => {
  const noisy = heavy({ noise: 0.6 });

  it('ends a run that is undecided, which says what it did rule out and how to go on', async () => {
    const gate = aGate({ test: noisy, baseline: noisy, budgetMs: 2 * MINUTE });
    const results = await gate.run();
    expect(tookMs(gate)).toBeLessThan(2 * MINUTE);
    expect(exitCodeOf(results, {})).toBe(0);
    expect(results).toMatchObject({ verdict: 'inconclusive', interrupted: false, spentBudgetMs: 2 * MINUTE });
    expect(briefly(results)).toMatch(/^s\d+ +inconclusive .* not more than \d+% slower \(.*\)/m);
    expect(briefly(results)).toMatch(/budget of 2 min 0 s ended first.*\n.*chatrig bench --resume run$/);
  });

  it('leaves a scenario that it never reached undecided, and not failed', async () => {
    const results = await aGate({ scenarios: many(40), budgetMs: 30_000 }).run();
    expect(results.verdict).toBe('inconclusive');
    expect(results.outcomes.at(-1)).toMatchObject({ reason: 'the budget ended before it was timed' });
  });

  it('that ends before a gross slowdown is confirmed does not exit 0', async () => {
    const results = await aGate({
      scenarios: many(40),
      test: { defect: 'long-tasks' },
      budgetMs: 22_000,
    }).run();
    expect([results.verdict, exitCodeOf(results, {})]).toEqual(['inconclusive', 1]);
    expect(briefly(results)).toMatch(/Clearly worse.*main-thread CPU in all scenarios/);
  });

  it('that is short still has time for a second launch, a verdict and its cause', async () => {
    const gate = aGate({ scenarios: many(40), test: { defect: 'long-tasks' }, budgetMs: MINUTE });
    const results = await gate.run();
    expect(tookMs(gate)).toBeLessThan(MINUTE);
    expect(results.verdict).toBe('regression');
    expect(results.blame[0].function).toBe('blockMainThread');
  });

  it('that ends the first launch early gives a regression that is found late its second', async () => {
    const costs = ({ opening }) => ({ ...HEAVY, mainThreadCpuMs: opening.includes(':s29]') ? 2_000 : 500 });
    const noise = { noise: 0.25 };
    const gate = aGate({
      scenarios: many(30),
      test: heavy({ ...noise, costs }),
      baseline: heavy(noise),
      budgetMs: 3 * MINUTE,
    });
    const { outcomes, scenarios } = await gate.run();
    expect([outcomes[29].verdict, scenarios.s29.launches[0]]).toEqual(['regression', 1]);
  });

  it('cuts short a reply that would outlast it, and fails a run that has nothing to show', async () => {
    const gate = aGate({
      test: { costs: ({ measured }) => ({ ...HEAVY, typeOutMs: measured ? 5 * MINUTE : 0 }) },
      budgetMs: MINUTE,
    });
    const results = await gate.run();
    expect(tookMs(gate)).toBeLessThan(MINUTE);
    expect(results).toMatchObject({ verdict: 'failed', failures: [], spentBudgetMs: MINUTE });
  });

  it('spreads a fixed number of runs over all scenarios', async () => {
    const plan = { isPooled: false, sampling: { runs: 30 } };
    const results = await aGate({ plan, scenarios: many(4), budgetMs: MINUTE }).run();
    const runs = Object.values(results.scenarios).map((each) => each.runs);
    expect(Math.max(...runs) - Math.min(...runs)).toBeLessThanOrEqual(1);
    expect(results.outcomes.map(({ verdict }) => verdict)).toEqual(Array(4).fill('inconclusive'));
  });
});

it('the terminal has one line a scenario, then what regressed in words, then the cause', async () => {
  const text = briefly(await aGate({ test: { defect: 'long-tasks' } }).run());
  expect(text).toMatch(/^s11 +REGRESSION +\d+ +266 ms +\+923% .*main-thread CPU \+923%/m);
  expect(text.match(/ms +blockMainThread/g)).toHaveLength(1);
  expect(text).toMatch(/added most is blockMainThread \(.*\): 240 ms in s\d+\.$/);
  expect(text).toMatch(
    /REGRESSION {2}Worse than the baseline in 12 scenarios, most of all in s\d+ \(.*main-thread CPU/,
  );
  expect(text).not.toMatch(/mainThreadCpuMs|longTaskCount|timeTo/);
  expect(briefly(await aGate().run()).split('\n').length).toBeLessThan(12 + 10);
});

it('a machine that is busy between launches gets a warning, and one that is busy for a moment none', async () => {
  const warningsWith = async (loads) => {
    const gate = aGate({ scenarios: many(1), machineLoad: async () => loads.shift() ?? 0 });
    return (await gate.run()).warnings.join();
  };
  expect(await warningsWith(Array(9).fill(1))).toContain('The machine is busy');
  expect(await warningsWith([1, 1, 0.1])).toBe('');
});

it('the sides of a pair never play at the same time, and the two of a counted play do', async () => {
  const gate = aGate({ scenarios: ['text-only', 'long-prose', 'reopen-long-chat'].map((id) => builtIn(id)) });
  let playing = 0;
  const together = new Set();
  for (const driver of [gate.test, gate.baseline]) {
    const launch = driver.launch.bind(driver);
    driver.launch = async (options) => {
      const host = await launch(options);
      const take = host.chat.do.bind(host.chat);
      const { reply } = host.instruments;
      const begin = () => {
        const last = gate.events.at(-1);
        if (++playing > 1)
          together.add(host.chat.draft.includes('greeting') ? 'greeting' : (last.purpose ?? last.type));
      };
      host.chat.do = (action) => {
        if (action.kind !== 'open-chat') return take(action);
        begin();
        return take(action).finally(() => playing--);
      };
      host.instruments.reply = async (watched) => {
        const watch = await reply(watched);
        // Those that only fill a thread may come at any time.
        if (host.chat.draft.includes('chatrig~thread')) return watch;
        begin();
        return { ...watch, finish: () => watch.finish().finally(() => playing--) };
      };
      return host;
    };
  }
  await gate.run();
  expect([...together]).toEqual(['greeting', 'counting']);
});
