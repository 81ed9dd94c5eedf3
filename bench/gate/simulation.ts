import { readFileSync } from 'node:fs';
import { DEFAULT_BUDGET_MS, DEFAULT_MAX_RUNS, DEFAULT_THRESHOLD } from '../../src/core/bench/defaults.ts';
import type { BenchFact, BenchPlan, Side } from '../../src/core/bench/events.ts';
import type { BenchResults } from '../../src/core/bench/results/bench-results.ts';
import { resultsOf } from '../../src/core/bench/results/results-of.ts';
import { type Player, playRounds } from '../../src/core/bench/rounds.ts';
import { RunTally } from '../../src/core/bench/run-tally.ts';
import { openJournal } from '../../src/core/journal.ts';
import { METRICS } from '../../src/core/metrics/catalogue.ts';
import { type Random, seededRandom } from '../../src/core/random.ts';
import { builtInScenarios } from '../../src/core/scenario/built-in/index.ts';
import { mean } from '../../src/core/stats/descriptive.ts';
import { openRun } from '../../src/core/stored-runs/open-run.ts';

/** The factor on one build's times in one launch. The estimator assumes 3% of normal scatter. */
export const LAUNCH_EFFECTS = {
  'a normal 3%': (random: Random) => Math.exp(0.03 * normal(random)),
  none: () => 1,
  'a normal 6%': (random: Random) => Math.exp(0.06 * normal(random)),
  'one launch in ten 30% slower': (random: Random) => (random() < 0.1 ? 1.3 : 1),
};

export interface SimulatedCase {
  /** Named, as with `--scenario`. By default, all that were recorded. */
  readonly scenarios?: readonly string[];
  /** The factor on the test build's main-thread CPU time. */
  readonly slowdown?: (scenario: string, seed: number) => number;
  readonly launchEffect?: keyof typeof LAUNCH_EFFECTS;
  readonly plan?: Partial<BenchPlan>;
}

export type SimulatedRun = BenchResults & { readonly seconds: number };
type Row = Readonly<Record<string, number | undefined>>;

const LAUNCH_MS = 40_000;
const DONOR_COUNT = 25;
/** Smaller values, such as counts of long tasks, are taken as they were recorded. */
const MIN_SCALED = 20;
const LOAD_SCATTER = 0.05;
const COUNTED_PLAY = { factor: 1.3, callScatter: 0.06 };

/** A default comparison of VS Code 1.139.1 with itself: 63 pairs, of which each takes two lines. */
const RECORDED = (() => {
  const [names = [], ...lines] = readFileSync(new URL('identical-builds.csv', import.meta.url), 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  const rowOf = (cells: string[] = []): Row =>
    Object.fromEntries(names.flatMap((name, at) => (at > 0 && cells[at] ? [[name, Number(cells[at])]] : [])));
  return lines.flatMap((cells, at) =>
    at % 2 ? [] : { scenario: cells[0], rows: [rowOf(cells), rowOf(lines[at + 1])] },
  );
})();

export const RECORDED_SCENARIOS = builtInScenarios.filter(({ id }) =>
  RECORDED.some(({ scenario }) => scenario === id),
);

/** The mean of a scenario's recorded samples. */
const LEVELS = new Map(
  RECORDED_SCENARIOS.map(({ id }): [string, Row] => {
    const rows = RECORDED.flatMap(({ scenario, rows }) => (scenario === id ? rows : []));
    return [
      id,
      Object.fromEntries(
        Object.keys(rows[0] ?? {}).map((key) => [key, mean(rows.map((row) => row[key] ?? 0))]),
      ),
    ];
  }),
);

/** Noise depends on the level, so a scenario draws from the pairs whose text lagged about as much as its own. */
const DONORS = new Map(
  [...LEVELS].map(([id, { textLagP50Ms = 1 }]) => {
    const distanceOf = (scenario = ''): number =>
      Math.abs(Math.log((LEVELS.get(scenario)?.textLagP50Ms ?? 1) / textLagP50Ms));
    return [
      id,
      RECORDED.toSorted((one, other) => distanceOf(one.scenario) - distanceOf(other.scenario)).slice(
        0,
        DONOR_COUNT,
      ),
    ];
  }),
);

/**
 * The real rounds and verdict, on a player that launches nothing. Each pair is a recorded one, with
 * its sides swapped by a coin, and moved to the level of the scenario that is played.
 */
export async function simulate(
  { scenarios: named, slowdown = () => 1, launchEffect = 'a normal 3%', plan = {} }: SimulatedCase,
  seed: number,
): Promise<SimulatedRun> {
  const random = seededRandom(7919 * seed);
  const scenarios = RECORDED_SCENARIOS.filter(({ id }) => named?.includes(id) ?? true);
  let nowMs = 0;
  const clock = { now: () => nowMs, sleepUntil: async () => {} };
  const subject = {
    build: { label: 'VS Code', product: 'VS Code', mode: 'release', fingerprint: '', released: true },
    settings: {},
  } as const;
  const opening = openRun(
    {
      ...{ timestamp: '2030-01-01T00:00:00.000Z', machine: { platform: 'linux' }, test: subject, seed },
      scenarios: scenarios.map(({ id }) => ({ id, size: named ? undefined : 1 })),
      ...{
        sampling: { maxRuns: DEFAULT_MAX_RUNS },
        isPooled: true,
        isNamed: named !== undefined,
        budgetMs: DEFAULT_BUDGET_MS,
      },
      ...{
        rule: { threshold: DEFAULT_THRESHOLD, metricThresholds: {} },
        cold: false,
        cpuThrottle: 1,
        ...plan,
      },
    },
    { live: subject },
  );
  const journal = await openJournal<BenchFact, RunTally>(
    { clock, sinks: [] },
    opening,
    (events) => new RunTally(events),
  );
  let running: { launch: number; factors: number[]; readyMs: number[] } | undefined;

  function drawPair(id: string): Record<Side, Record<string, number>> {
    const level = LEVELS.get(id) ?? {};
    const [dice, swap] = [random(), Number(random() < 0.5)];
    const [baseline = {}, test = {}] = [0, 1].map((side) => {
      const readings = METRICS.flatMap(({ id: metric, unit }): [string, number][] => {
        const usual = level[metric];
        if (usual === undefined) return [];
        if (metric === 'timeToReady') return [[metric, running?.readyMs[side] ?? 0]];
        const donors = DONORS.get(id)?.filter(({ rows }) => rows[0]?.[metric] !== undefined) ?? [];
        const pair = donors[Math.floor(dice * donors.length)]?.rows.map((row) => row[metric] ?? 0) ?? [];
        const own = pair[side ^ swap] ?? 0;
        const value = Math.min(...pair, usual) > MIN_SCALED ? (own * usual) / mean(pair) : own;
        const planted = side === 1 && metric === 'mainThreadCpuMs' ? slowdown(id, seed) : 1;
        return [[metric, unit === 'ms' ? planted * (running?.factors[side] ?? 1) * value : value]];
      });
      return Object.fromEntries(readings);
    });
    return { baseline, test };
  }

  const player: Player = {
    launchFor: () => running?.launch,
    async launch() {
      const factors = [0, 1].map(() => LAUNCH_EFFECTS[launchEffect](random));
      const readyMs = factors.map(() => 8_000 * Math.exp(LOAD_SCATTER * normal(random)));
      running = { launch: journal.tally.nextLaunch, factors, readyMs };
      await journal.record({ type: 'launching', launch: running.launch, sides: ['baseline', 'test'] });
      nowMs += LAUNCH_MS;
    },
    async sample({ id, nextPair: pair }) {
      const [readings, wallMs = 0] = [drawPair(id), LEVELS.get(id)?.wallMs];
      nowMs += 2 * wallMs;
      for (const side of ['baseline', 'test'] as const)
        await journal.record({
          type: 'sample',
          scenario: id,
          side,
          launch: running?.launch ?? 0,
          pair,
          readings: readings[side],
          wallMs,
        });
    },
    // Counts are taken to be blind, as they are to time in a built-in.
    async count({ tally, size, expectedMs, suspectsIn }) {
      const [startMs, play] = [
        nowMs,
        () => {
          nowMs += COUNTED_PLAY.factor * expectedMs;
          const { baseline, test } = drawPair(tally.id);
          const scriptCallCount = 1e6 * Math.exp(COUNTED_PLAY.callScatter * normal(random));
          return suspectsIn({
            baseline: { ...baseline, scriptCallCount: 1e6 },
            test: { ...test, scriptCallCount },
          });
        },
      ];
      const first = play();
      const [suspect] =
        first.length > 0 && size !== tally.size ? play().filter((each) => first.includes(each)) : first;
      await journal.record({
        type: 'counted',
        scenario: tally.id,
        size,
        suspicion: suspect?.id,
        wallMs: nowMs - startMs,
      });
    },
  };
  const played = new Map(scenarios.map((each) => [journal.tally.scenario(each.id), each]));
  await journal.record({ type: 'ended', how: await playRounds(journal, played, clock, player) });
  return { ...resultsOf(journal.tally), seconds: nowMs / 1000 };
}

export async function simulateMany(
  simulated: SimulatedCase,
  count: number,
  firstSeed = 1,
): Promise<SimulatedRun[]> {
  const all: SimulatedRun[] = [];
  for (let run = 0; run < count; run += 1) all.push(await simulate(simulated, firstSeed + run));
  return all;
}

/** One scenario is this much slower, and another for each seed. */
export function inOneScenario(factor: number): SimulatedCase['slowdown'] {
  return (id, seed) => (id === RECORDED_SCENARIOS[seed % RECORDED_SCENARIOS.length]?.id ? factor : 1);
}

/** What fails a pull request. */
export function isAlarm({ verdict, unconfirmed = [] }: BenchResults): boolean {
  return verdict === 'regression' || unconfirmed.length > 0;
}

/** Of the overall intervals of main-thread CPU, the share that hold no change. */
export function coverageIn(runs: readonly BenchResults[]): number {
  const rows = runs.flatMap(({ overall = [] }) =>
    overall.filter(({ metric }) => metric === 'mainThreadCpuMs'),
  );
  return rows.filter(({ interval }) => interval && interval[0] <= 0 && interval[1] >= 0).length / rows.length;
}

/** The median of the slowdowns in one scenario that runs say they could have missed. */
export function missableIn(runs: readonly BenchResults[]): number {
  const sizes = runs.flatMap(
    ({ overall = [] }) => overall.find(({ metric }) => metric === 'mainThreadCpuMs')?.missable?.change ?? [],
  );
  return sizes.sort((one, other) => one - other)[sizes.length >> 1] ?? 0;
}

function normal(random: Random): number {
  return Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
}
