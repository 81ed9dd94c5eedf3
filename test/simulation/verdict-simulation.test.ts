import { describe, expect, it } from 'vitest';
import { coverageIn, simulateMany } from '../../bench/gate/simulation.ts';
import { aBench } from '../support/fake-bench.ts';

// A quick share of `npm run bench -- gate-simulation`, which gives the figures.
const verdictsOf = (runs) => runs.map(({ verdict }) => verdict);
const MANY = { scenarioCount: 8 };

describe('under recorded noise and an effect of each launch', () => {
  it('identical builds raise no alarm, and the printed intervals hold the truth', async () => {
    const runs = await simulateMany(MANY, 20);
    expect(verdictsOf(runs)).not.toContain('regression');
    expect(verdictsOf(runs).filter((verdict) => verdict === 'pass').length).toBeGreaterThanOrEqual(14);
    expect(coverageIn(runs)).toBeGreaterThan(0.91);
  });

  it('forty pairs in few launches are no surer than those launches allow', async () => {
    const plan = { sampling: { runs: 40 }, isPooled: false, budgetMs: undefined };
    expect(coverageIn(await simulateMany({ scenarioCount: 1, plan }, 60))).toBeGreaterThan(0.9);
  });

  it.each([
    ['a quarter more time in all scenarios', () => 1.25],
    ['half as much again in one', (scenario) => (scenario === 5 ? 1.5 : 1)],
  ])('%s is caught in 9 runs of 10', async (_what, slowdown) => {
    const verdicts = verdictsOf(await simulateMany({ ...MANY, slowdown }, 10));
    expect(verdicts.filter((verdict) => verdict === 'regression').length).toBeGreaterThanOrEqual(9);
    expect(verdicts).not.toContain('pass');
  });
});

it('resuming five times raises no alarm', async () => {
  for (let seed = 1; seed <= 25; seed += 1) {
    const side = (position) => ({ noise: 0.15, launchEffect: 0.03, seed: 2 * seed + position });
    const bench = aBench({ baseline: side(0), test: side(1), plan: { seed, isPooled: true } });
    const verdicts = [(await bench.run()).verdict];
    while (verdicts.length <= 5) verdicts.push((await bench.resume({ runs: 3 })).verdict);
    expect(verdicts).not.toContain('regression');
  }
});
