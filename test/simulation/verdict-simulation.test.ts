import { describe, expect, it } from 'vitest';
import { coverageIn, inOneScenario, isAlarm, missableIn, simulateMany } from '../../bench/gate/simulation.ts';
import { aBench } from '../support/fake-bench.ts';

// A quick share of `npm run bench -- gate-simulation`, which gives the figures.
const passesIn = (runs) => runs.filter(({ verdict }) => verdict === 'pass').length;

describe("on VS Code's recorded noise", () => {
  it('identical builds pass, and a slowdown of the size that they say could be missed mostly does not', async () => {
    const runs = await simulateMany({}, 10);
    expect(runs.filter(isAlarm)).toEqual([]);
    expect(passesIn(runs)).toBeGreaterThanOrEqual(9);
    expect(
      passesIn(await simulateMany({ slowdown: inOneScenario(1 + missableIn(runs)) }, 10)),
    ).toBeLessThanOrEqual(2);
  });

  it('launches that fall into a slower state raise no alarm', async () => {
    expect(
      (await simulateMany({ launchEffect: 'one launch in ten 30% slower' }, 10)).filter(isAlarm),
    ).toEqual([]);
  });

  it("a named scenario's intervals are no surer than its launches allow", async () => {
    expect(coverageIn(await simulateMany({ scenarios: ['text-only'] }, 30))).toBeGreaterThanOrEqual(0.85);
  });

  it('a quarter more CPU time in all scenarios never passes', async () => {
    const runs = await simulateMany({ slowdown: () => 1.25 }, 10);
    expect([passesIn(runs), runs.filter(isAlarm).length >= 8]).toEqual([0, true]);
  });
});

it('resuming five times raises no alarm', async () => {
  for (let seed = 1; seed <= 10; seed += 1) {
    const side = (position) => ({ noise: 0.15, launchEffect: 0.03, seed: 2 * seed + position });
    const bench = aBench({ baseline: side(0), test: side(1), plan: { seed, isPooled: true } });
    const verdicts = [(await bench.run()).verdict];
    while (verdicts.length <= 5) verdicts.push((await bench.resume({ runs: 3 })).verdict);
    expect(verdicts).not.toContain('regression');
  }
});
