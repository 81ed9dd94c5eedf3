import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../src/core/random.ts';
import { aBench } from '../support/fake-bench.ts';
import { aScenario, aTextTurn } from '../support/scenarios.ts';

const RUNS = Number(process.env.CHATRIG_SIMULATED_RUNS ?? 100);
const PAIRS_PER_BLOCK = 5;
const SCENARIOS = Array.from({ length: 16 }, (_, index) =>
  aScenario(`s${index}`, [aTextTurn(['Rivers carry silt. ', 'Gulls follow boats. ', 'Nets dry slowly.'], 0)]),
);

/** `text-only` on two live copies of VS Code 1.139.1: 9 launches of 10 pairs, in the order that they were taken. */
function recordedPairs() {
  const [names, ...lines] = readFileSync(new URL('../data/identical-builds.csv', import.meta.url), 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  const rows = lines.map((cells) =>
    Object.fromEntries(names.map((name, at) => [name, name === 'side' ? cells[at] : Number(cells[at])])),
  );
  const partnerOf = ({ launch, pair }) =>
    rows.find((row) => row.side === 'test' && row.launch === launch && row.pair === pair);
  return rows.filter(({ side }) => side === 'baseline').map((row) => [row, partnerOf(row)]);
}

/**
 * Each scenario replays stretches of the recording, drawn at random and with the sides swapped by a
 * coin. On top come a drift of 10% from minute to minute and a 3% effect of each launch.
 */
function simulatedBench(pairs, seed, { slowScenario = undefined, sampleMs = 0 } = {}) {
  const random = seededRandom(seed);
  const tapes = new Map(SCENARIOS.map(({ id }) => [id, []]));
  const recorded = (id, index) => {
    const tape = tapes.get(id);
    while (tape.length <= index) {
      const start = PAIRS_PER_BLOCK * Math.floor((random() * pairs.length) / PAIRS_PER_BLOCK);
      // The same five pairs twice over would look like ten that agree.
      const isUsed = tape.some((pair) => pair.includes(pairs[start][0]));
      if (isUsed && tape.length < pairs.length) continue;
      const swaps = random() < 0.5;
      tape.push(
        ...pairs.slice(start, start + PAIRS_PER_BLOCK).map((pair) => (swaps ? pair.toReversed() : pair)),
      );
    }
    return tape[index];
  };
  const levels = Array.from({ length: 1000 }, () => 0.1 * Math.sqrt(3) * (2 * random() - 1));
  const drift = (nowMs) => {
    const minute = nowMs / 60_000;
    const [from, to] = [0, 1].map((step) => levels[(Math.floor(minute) + step) % levels.length]);
    return Math.exp(from + (to - from) * (minute % 1));
  };
  const side = (position) => {
    const taken = new Map();
    const costs = ({ opening, measured }) => {
      if (!measured) return { requestMs: 100, lagMs: 200, typeOutMs: 300 };
      const id = /scenario:(\w+)/.exec(opening)[1];
      const index = taken.get(id) ?? 0;
      taken.set(id, index + 1);
      const row = recorded(id, index)[position];
      const slower = position === 1 && id === slowScenario ? 1.25 : 1;
      return {
        requestMs: slower * row.timeToFirstToken,
        lagMs: slower * Math.max(0, row.timeToFirstText - row.timeToFirstToken),
        typeOutMs: slower * (Math.max(0, row.timeToComplete - row.timeToFirstText) + sampleMs),
        layoutCount: row.layoutCount,
        longTaskCount: row.longTaskCount,
        layoutDurationMs: slower * row.layoutDurationMs,
        mainThreadCpuMs: slower * row.mainThreadCpuMs,
      };
    };
    return { isVsCode: true, launchEffect: 0.03, seed: 2 * seed + position, drift, costs };
  };
  return aBench({
    baseline: side(0),
    test: side(1),
    // Scenarios are sampled and judged apart, so the slow one can be played alone, as a shard of the 16.
    scenarios: SCENARIOS.filter(({ id }) => slowScenario === undefined || id === slowScenario),
    plan: { seed, shard: slowScenario && { index: 1, count: 16, wholeRun: SCENARIOS.map(({ id }) => id) } },
    diagnostics: { blame: false },
  });
}

async function shares(count, verdictOfRun) {
  const found = { pass: 0, regression: 0, inconclusive: 0 };
  for (let seed = 1; seed <= count; seed += 1) found[await verdictOfRun(seed)] += 1;
  process.stdout.write(`${expect.getState().currentTestName}: ${JSON.stringify(found)}\n`);
  return Object.fromEntries(Object.entries(found).map(([verdict, times]) => [verdict, times / count]));
}

describe('16 scenarios under recorded noise', { timeout: 1_800_000 }, () => {
  it('on identical builds, at most 1% of runs raise an alarm and at most 5% stay open', async () => {
    const pairs = recordedPairs();
    const share = await shares(RUNS, async (seed) => (await simulatedBench(pairs, seed).run()).verdict);
    expect(share.regression).toBeLessThanOrEqual(0.01);
    expect(share.inconclusive).toBeLessThanOrEqual(0.05);
  });

  it.each([
    ['a short scenario', 0],
    ['a long scenario, which is first judged after 4 pairs', 10_000],
  ])('a quarter more time in %s is caught in at least 9 runs of 10', async (_kind, sampleMs) => {
    const pairs = recordedPairs();
    const share = await shares(2 * RUNS, async (seed) => {
      const { outcomes } = await simulatedBench(pairs, 10_000 + seed, {
        slowScenario: 's5',
        sampleMs,
      }).run();
      return outcomes.find(({ scenario }) => scenario === 's5').verdict;
    });
    expect(share.regression).toBeGreaterThanOrEqual(0.9);
  });

  it('resuming five times raises an alarm in under 2% of runs', async () => {
    const pairs = recordedPairs();
    const share = await shares(RUNS / 4, async (seed) => {
      const bench = simulatedBench(pairs, 20_000 + seed);
      let { verdict } = await bench.run();
      for (let resumes = 0; resumes < 5 && verdict !== 'regression'; resumes += 1) {
        ({ verdict } = await bench.resume({ runs: 3 }));
      }
      return verdict;
    });
    expect(share.regression).toBeLessThan(0.02);
  });
});
