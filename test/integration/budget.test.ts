import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { bench, compareResults, resumeBench } from '../../src/index.ts';
import { onFakes, rowOf } from '../support/fake-bench.ts';
import { aFolderWith, readJson } from '../support/machine.ts';

/** Two long built-in scenarios that are not asked for by name. */
const SOME = { scenarios: undefined, shard: { index: 14, count: 14 } };

function inBrowser(options, browserVersion) {
  const launch = options.build.launch.bind(options.build);
  options.build.launch = async (given) => Object.assign(await launch(given), { browserVersion });
  return options;
}

async function planOf(options) {
  const events = [];
  await bench({ ...options, sinks: [{ append: async (event) => events.push(event) }] });
  const { budgetMs, isPooled = false, scenarios } = events[0].plan;
  return { budgetMs, isPooled, isAbridged: scenarios.some(({ size }) => size) };
}

describe('how two live builds are compared', () => {
  it.each([
    [{}, 600_000, true, true],
    [{ budget: '1 min 30s' }, 90_000, true, true],
    [{ cache: true }, 600_000, true, true],
    [{ whole: true }, 600_000, true, false],
    [{ scenarios: ['long-prose'], shard: undefined }, 600_000, true, false],
    [{ runs: 1 }, undefined, false, false],
    [{ runs: 1, budget: '1h' }, 3_600_000, false, false],
    [{ maxRuns: 1 }, undefined, false, false],
    [{ cold: true }, undefined, false, false],
  ])(
    'with %o: a budget of %s ms, pooled %s, abridged %s',
    async (options, budgetMs, isPooled, isAbridged) => {
      expect(await planOf({ ...onFakes({}, {}), ...SOME, ...options })).toEqual({
        budgetMs,
        isPooled,
        isAbridged,
      });
    },
  );

  it.each(['10', '0s', 'ten minutes', '-5m'])('a budget of "%s" is refused', async (budget) => {
    await expect(bench({ ...onFakes({}, {}), budget })).rejects.toThrow(/budget.*expected a time/s);
  });
});

it('a run that its budget ended goes on with a new one', async () => {
  const options = { ...onFakes({}, {}), ...SOME, out: aFolderWith() };
  expect(await bench({ ...options, budget: '15s' })).toMatchObject({
    verdict: 'inconclusive',
    spentBudgetMs: 15_000,
  });
  const { shard, out, ...given } = options;
  expect(await resumeBench(out, { ...given, budget: '5m' })).toMatchObject({
    verdict: 'pass',
    spentBudgetMs: undefined,
  });
});

it('an abridged result serves as a baseline at its own length, and says when the browser has changed', async () => {
  const baseline = aFolderWith();
  await bench(inBrowser({ ...onFakes({}, {}), ...SOME, out: baseline }, '150.0'));
  const against = (version) => bench(inBrowser({ ...onFakes(), ...SOME, baseline }, version));
  const [same, newer] = [await against('150.0'), await against('151.0')];
  expect(rowOf(same, 'mainThreadCpuMs').change).toBeCloseTo(0);
  expect(Object.values(same.scenarios).map(({ size }) => size)).toContain(1);
  expect(same.warnings.join()).not.toContain('browser');
  expect(newer.warnings.join()).toContain('version 150.0 of the browser, and this build in 151.0');

  const whole = aFolderWith();
  await bench({ ...onFakes(), ...SOME, runs: 1, out: whole });
  const { outcomes } = await compareResults(baseline, whole);
  expect(outcomes.map(({ reason }) => reason)).toContain(
    'the two runs played it at different lengths; give both --whole',
  );
});

it('a run that its budget ended does not replace a saved baseline', async () => {
  const baseline = join(aFolderWith(), 'base.json');
  const options = { baseline, saveBaseline: true, runs: 6 };
  await bench({ ...onFakes(), ...options });
  const saved = readJson(baseline);
  expect(await bench({ ...onFakes(), ...options, budget: '6s' })).toMatchObject({
    spentBudgetMs: 6_000,
    failures: [],
  });
  expect(readJson(baseline)).toEqual(saved);
});
