import { readFileSync } from 'node:fs';
import { DEFAULT_BUDGET_MS, DEFAULT_MAX_RUNS, DEFAULT_THRESHOLD } from '../../src/core/bench/defaults.ts';
import type { BenchPlan } from '../../src/core/bench/events.ts';
import { openRun } from '../../src/core/bench/open-run.ts';
import type { BenchResults } from '../../src/core/bench/results/bench-results.ts';
import { runBench } from '../../src/core/bench/run-bench.ts';
import { type Random, seededRandom } from '../../src/core/random.ts';
import { ScenarioBuilder } from '../../src/core/scenario/scenario-builder.ts';
import { FakeHostDriver } from '../../src/fakes/fake-host-driver.ts';
import type { FakeHostProfile, ReplyCosts } from '../../src/fakes/fake-host-profile.ts';
import { InMemoryLlm } from '../../src/fakes/in-memory-llm.ts';
import { VirtualClock } from '../../src/fakes/virtual-clock.ts';

export interface SimulatedCase {
  readonly scenarioCount: number;
  /** The factor on the test build's times in the scenario of this number. */
  readonly slowdown?: (scenario: number) => number;
  readonly plan?: Partial<BenchPlan>;
}

type Row = Readonly<Record<string, number>>;
type RecordedPair = readonly Row[];

const LAUNCH_EFFECT = 0.03;
const DRIFT = 0.1;

/** `text-only` on two live copies of VS Code 1.139.1: 9 launches of 10 pairs. */
const RECORDED: readonly RecordedPair[] = (() => {
  const [names = [], ...lines] = readFileSync(new URL('identical-builds.csv', import.meta.url), 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  const rows = lines.map(
    (cells): Row => Object.fromEntries(names.map((name, at) => [name, Number(cells[at])])),
  );
  const keyOf = ({ launch, pair }: Row): string => `${launch} ${pair}`;
  return [...new Set(rows.map(keyOf))].map((key) => rows.filter((row) => keyOf(row) === key));
})();

/**
 * The real core on the fake host. Each pair of each scenario is a recorded one, drawn at random and with
 * its sides swapped by a coin. On top come a drift from minute to minute and an effect of each launch.
 */
export async function simulate(
  { scenarioCount, slowdown = () => 1, plan = {} }: SimulatedCase,
  seed: number,
): Promise<BenchResults> {
  const random = seededRandom(seed);
  const scenarios = Array.from({ length: scenarioCount }, (_, index) =>
    new ScenarioBuilder(`s${index}`)
      .stream(['Rivers carry silt. ', 'Gulls follow boats. ', 'Nets dry slowly.'], 0)
      .build(),
  );
  const tapes = scenarios.map(() =>
    RECORDED.map((pair) => ({ pair: random() < 0.5 ? pair.toReversed() : pair, place: random() })).sort(
      (one, other) => one.place - other.place,
    ),
  );
  const drift = driftOf(random);
  const clock = new VirtualClock();
  const llm = new InMemoryLlm(clock);
  const [baseline, test] = [0, 1].map((side) => {
    const taken = scenarios.map(() => 0);
    const costs: FakeHostProfile['costs'] = ({ opening, measured }) => {
      if (!measured) return { requestMs: 100, lagMs: 200, typeOutMs: 300 };
      const scenario = Number(/scenario:s(\d+)/.exec(opening)?.[1]);
      const index = taken[scenario] ?? 0;
      taken[scenario] = index + 1;
      return costsOf(tapes[scenario]?.[index]?.pair[side] ?? {}, side === 1 ? slowdown(scenario) : 1);
    };
    const profile = { isVsCode: true, launchEffect: LAUNCH_EFFECT, seed: 2 * seed + side, drift, costs };
    return new FakeHostDriver(llm, clock, profile);
  }) as [FakeHostDriver, FakeHostDriver];
  const subject = { build: await test.identify(), settings: {} };
  const opening = openRun(
    {
      timestamp: new Date(clock.now()).toISOString(),
      machine: { platform: 'linux' },
      test: subject,
      scenarios: scenarios.map(({ id }) => ({ id })),
      sampling: { maxRuns: DEFAULT_MAX_RUNS },
      isPooled: true,
      budgetMs: DEFAULT_BUDGET_MS,
      rule: { threshold: DEFAULT_THRESHOLD, metricThresholds: {} },
      cold: false,
      cpuThrottle: 1,
      seed,
      ...plan,
    },
    { live: subject },
  );
  const run = { opening, scenarios, outDir: 'out', diagnostics: { blame: false } };
  return runBench({ test, baseline, llm, clock, sinks: [] }, run);
}

export async function simulateMany(simulated: SimulatedCase, count: number): Promise<BenchResults[]> {
  const all: BenchResults[] = [];
  for (let seed = 1; seed <= count; seed += 1) all.push(await simulate(simulated, seed));
  return all;
}

/** Of the printed intervals of main-thread CPU, the share that hold no change. */
export function coverageIn(runs: readonly BenchResults[]): number {
  const intervals = runs.flatMap(({ comparison }) =>
    comparison.flatMap(({ metric, interval }) =>
      metric === 'mainThreadCpuMs' && interval ? [interval] : [],
    ),
  );
  return intervals.filter(([low, high]) => low <= 0 && high >= 0).length / intervals.length;
}

function costsOf(row: Row, factor: number): ReplyCosts {
  const { timeToFirstToken = 0, timeToFirstText = 0, timeToComplete = 0 } = row;
  return {
    requestMs: factor * timeToFirstToken,
    lagMs: factor * Math.max(0, timeToFirstText - timeToFirstToken),
    typeOutMs: factor * Math.max(0, timeToComplete - timeToFirstText),
    layoutCount: row.layoutCount,
    longTaskCount: row.longTaskCount,
    layoutDurationMs: factor * (row.layoutDurationMs ?? 0),
    mainThreadCpuMs: factor * (row.mainThreadCpuMs ?? 0),
  };
}

function driftOf(random: Random): (nowMs: number) => number {
  const levels = Array.from({ length: 1000 }, () => DRIFT * Math.sqrt(3) * (2 * random() - 1));
  return (nowMs) => {
    const minute = nowMs / 60_000;
    const [from = 0, to = 0] = [0, 1].map((step) => levels[(Math.floor(minute) + step) % levels.length]);
    return Math.exp(from + (to - from) * (minute % 1));
  };
}
