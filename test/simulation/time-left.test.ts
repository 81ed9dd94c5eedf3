import { expect, it } from 'vitest';
import { RunTally } from '../../src/core/bench/run-tally.ts';
import { Timetable } from '../../src/core/bench/timetable.ts';
import { aGate, HEAVY, heavy, MINUTE, many, tookMs } from '../support/fake-gate.ts';
import { builtIn } from '../support/scenarios.ts';

it.each([
  ['ends early', 0.02, 24, 5],
  ['takes all of its budget', 0.3, 12, 2],
])(
  'the time left of a run that %s is within a third of the truth, after its first fifth',
  async (_how, noise, count, minutes) => {
    const scenarios = many(count);
    const gate = aGate({
      scenarios,
      test: heavy({ noise }),
      baseline: heavy({ noise }),
      budgetMs: minutes * MINUTE,
    });
    await gate.run();
    const [first, ...rest] = gate.events;
    const run = new RunTally([first]);
    const errors = rest.flatMap((event) => {
      run.add(event);
      const share = (event.atMs - first.atMs) / tookMs(gate);
      if (share < 0.2 || share > 0.8 || event.type !== 'sample') return [];
      return new Timetable(run, scenarios).left(event.atMs).ms / (rest.at(-1).atMs - event.atMs) - 1;
    });
    expect(Math.max(...errors.map(Math.abs))).toBeLessThan(1 / 3);
  },
);

it('a few wild first pairs add nothing to the pairs foretold for the scenarios that looked alike', async () => {
  const scenarios = many(24);
  const costs = ({ opening }) => ({ ...HEAVY, mainThreadCpuMs: /:s[123]\]/.test(opening) ? 1_500 : 500 });
  const quiet = { noise: 0.01, launchEffect: 0 };
  const gate = aGate({ scenarios, test: heavy(quiet), baseline: heavy({ ...quiet, costs }) });
  await gate.run();
  const firstPairs = gate.events.slice(0, gate.events.findLastIndex(({ pair }) => pair === 0) + 1);
  const { samplesLeft } = new Timetable(new RunTally(firstPairs), scenarios).left(firstPairs.at(-1).atMs);
  // One more pair for each of the 21, and up to seven for each wild one.
  expect(samplesLeft).toBeLessThanOrEqual(2 * (21 + 3 * 7));
});

it('the time left holds the scouting plays that are still to come', async () => {
  const long = ['giant-codeblock', 'many-codeblocks', 'long-prose'].map((id) => builtIn(id));
  const scenarios = [...many(2), ...long];
  const gate = aGate({ scenarios });
  await gate.run();
  const before = gate.events.slice(
    0,
    gate.events.findIndex(({ purpose }) => purpose === 'scouting'),
  );
  const { atMs } = before.at(-1);
  const share =
    new Timetable(new RunTally(before), scenarios).left(atMs).ms / (gate.events.at(-1).atMs - atMs);
  expect(Math.abs(share - 1)).toBeLessThan(1 / 3);
});
