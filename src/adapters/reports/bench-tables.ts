import type { BenchResults, ComparisonRow, ScenarioResults } from '../../core/bench/results/bench-results.ts';
import { MIN_NAMED_CALLS, mostCalled } from '../../core/blame/rank-calls.ts';
import { METRICS, type Metric, type MetricId, metricById } from '../../core/metrics/catalogue.ts';
import type { Summary } from '../../core/stats/summary.ts';
import { type Row, type Table, TONES, table } from './document.ts';
import { amount, figure, percent, signed } from './figures.ts';

const NOISY_CV = 0.15;
const MAX_CALLED = 5;

type Change = Omit<ComparisonRow, 'scenario'>;

/** A percentage of a baseline near zero says nothing, so there the change is given as an amount. */
function readsAsPercent({ unit, baseline }: Change): boolean {
  return unit !== '%' && Math.abs(baseline) >= (unit === 'ms' ? 1 : 10);
}

export function changeOf(row: Change): string {
  return signed(
    row.change !== null && readsAsPercent(row) ? percent(row.change) : amount(row.delta, row.unit),
  );
}

/** The baseline, the test build, the change and its interval. */
export function figuresOf(row: Change): string[] {
  const ends = readsAsPercent(row) ? row.interval?.map(percent) : row.deltaInterval?.map(figure);
  const interval = ends ? ends.map(signed).join(' to ') : 'n/a';
  return [amount(row.baseline, row.unit), amount(row.test, row.unit), changeOf(row), interval];
}

export function comparisonTable(rows: readonly ComparisonRow[]): Table {
  return table(
    ['metric', 'baseline>', 'test>', 'change>', '95% interval>', 'p>', 'confidence', 'margin>', 'verdict'],
    rows.map((row) => ({
      change: row.gated ? row : undefined,
      tone: TONES[row.verdict],
      cells: [
        row.metric,
        ...figuresOf(row),
        pOf(row.pValue),
        row.confidence,
        row.gated ? amount(row.margin, row.unit) : '',
        row.verdict === 'regression' ? 'REGRESSION' : row.verdict,
      ],
    })),
  );
}

/** The same in few columns, and in words. */
export function briefTable(rows: readonly ComparisonRow[]): Table {
  return table(
    ['', 'baseline>', 'test>', 'change>', '95% interval>'],
    rows.map((row) => ({ cells: [metricById(row.metric).title, ...figuresOf(row)] })),
  );
}

/** Each gate over all scenarios. `isBrief` leaves out those that pass. */
export function overallTable({ overall = [] }: BenchResults, isBrief = false): Table {
  return table(
    ['', 'baseline>', 'test>', 'change>', '95% interval>', 'margin>', 'verdict'],
    overall
      .filter(({ scenarioCount, verdict }) => scenarioCount > 1 && (!isBrief || verdict !== 'pass'))
      .map((row) => ({
        tone: TONES[row.verdict],
        cells: [
          metricById(row.metric).title + (row.shard ? `, shard ${row.shard}` : ''),
          ...figuresOf(row),
          amount(row.margin, row.unit),
          row.verdict,
        ],
      })),
  );
}

/** The counts that rose past the noise of one play, and the functions that are called far more. Neither fails a run. */
export function countTables({ counts = [] }: BenchResults, isBrief = false): Table[] {
  const risen = counts.flatMap(({ scenario, readings, suspicion }) =>
    METRICS.flatMap(({ id, unit, floor, title }) => {
      const [before, after = 0] = [readings?.baseline[id], readings?.test[id]];
      const hasRisen = before !== undefined && (id === suspicion || after > 1.5 * before + floor);
      return hasRisen
        ? { rise: after / before, cells: [scenario, title, amount(before, unit), amount(after, unit)] }
        : [];
    }),
  );
  const called = counts.flatMap(({ scenario, functions = [] }) =>
    functions.map((each) => ({ scenario, ...each })),
  );
  const functions = mostCalled(called).map(
    ({ baselineCalls, testCalls, function: name, source, scenario }) => {
      const before = baselineCalls > 0 ? figure(baselineCalls) : `under ${MIN_NAMED_CALLS}`;
      return { cells: [before, figure(testCalls), name, source, scenario] };
    },
  );
  const maxRows = isBrief ? MAX_CALLED : undefined;
  return [
    table(
      ['scenario', '', 'baseline>', 'test>'],
      risen.sort((one, other) => other.rise - one.rise).slice(0, maxRows),
    ),
    table(['calls before>', 'now>', 'function', 'source', 'scenario'], functions.slice(0, maxRows)),
  ];
}

/** `isBrief` leaves out those that hold. */
export function limitsTable({ limits = [] }: BenchResults, isBrief = false): Table {
  return table(
    ['scenario', 'metric', 'median>', 'limit>', ''],
    limits
      .filter(({ verdict }) => !isBrief || verdict !== 'pass')
      .map(({ scenario, metric, unit, median, limit, verdict }) => ({
        tone: TONES[verdict],
        cells: [
          scenario,
          metricById(metric).title,
          median === null ? 'n/a' : amount(median, unit),
          amount(limit, unit),
          { pass: 'holds', regression: 'OVER', inconclusive: 'too few runs', failed: 'not measured' }[
            verdict
          ],
        ],
      })),
  );
}

function pOf(pValue: number | null): string {
  if (pValue === null) return 'n/a';
  return pValue < 0.001 ? '<0.001' : pValue.toFixed(3);
}

export function summaryOf(scenario: ScenarioResults, id: MetricId): Summary | undefined {
  // A group that is newer than the results is absent.
  return scenario[metricById(id).group]?.[id] ?? undefined;
}

/** One build's figures for a scenario. */
export function summaryTable(scenario: ScenarioResults, metrics: readonly Metric[]): Table {
  return table(
    ['metric', 'median>', 'p95>', 'min>', 'max>', 'cv>', 'n>', ''],
    metrics.flatMap(({ id, unit, gates, floor }): Row[] => {
      const summary = summaryOf(scenario, id);
      if (!summary) return [];
      const { median, p95, min, max, cv, n, nOutliers, stddev } = summary;
      // A spread far below the floor cannot change a verdict, however large it is beside a tiny mean.
      const noisy = gates && cv > NOISY_CV && stddev > floor / 4;
      const notes = [noisy && 'noisy', nOutliers > 0 && `${nOutliers} outlying`].filter(Boolean);
      const cells = [
        id,
        amount(median, unit),
        ...[p95, min, max].map((value) => (unit === 'bytes' ? amount(value, unit) : figure(value))),
        n > 1 ? percent(cv) : '',
        String(n),
      ];
      return [{ cells: [...cells, notes.join('; ')], tone: noisy ? 'unsure' : undefined }];
    }),
  );
}

/** Metrics with no value, grouped by the reason. */
export function unavailableNotes(scenario: ScenarioResults): string[] {
  const byReason = new Map<string, string[]>();
  for (const { id } of METRICS) {
    const reason = scenario.unavailable[id];
    if (reason !== undefined && !summaryOf(scenario, id))
      byReason.set(reason, [...(byReason.get(reason) ?? []), id]);
  }
  return [...byReason].map(([reason, ids]) => `No ${ids.join(', ')}: ${reason}`);
}

export function rawRunsTable(scenario: ScenarioResults, metrics: readonly Metric[]): Table {
  return table(
    ['launch>', ...metrics.map(({ id }) => `${id}>`)],
    scenario.rawRuns.map((run, index) => ({
      cells: [
        String(scenario.launches[index] ?? ''),
        ...metrics.map(({ id }) => (run[id] == null ? 'n/a' : figure(run[id]))),
      ],
    })),
  );
}

/** By function, and by package. */
export function blameTables(
  results: Pick<BenchResults, 'blame' | 'blamedPackages'>,
  scenario: string,
  maxRows?: number,
): Table[] {
  const isOwn = (row: { scenario: string }): boolean => row.scenario === scenario;
  const times = ({ addedMs, baselineMs, testMs }: BenchResults['blamedPackages'][number]): string[] => [
    signed(amount(addedMs, 'ms')),
    amount(baselineMs, 'ms'),
    amount(testMs, 'ms'),
  ];
  const functions = results.blame.filter(isOwn).map((row) => {
    const source = /^(renderer|webview)$/.test(row.thread)
      ? row.source
      : `${row.source} (${row.thread.replace('extensionHost', 'extension host')})`;
    return { cells: [...times(row), row.function, source, row.calledFrom ?? ''] };
  });
  const packages = results.blamedPackages
    .filter(isOwn)
    .map((row) => ({ cells: [...times(row), row.package ?? "(the app's own code)"] }));
  return [
    table(['added>', 'baseline>', 'test>', 'function', 'source', 'called from'], functions.slice(0, maxRows)),
    table(
      ['added>', 'baseline>', 'test>', 'package'],
      functions.length > 0 ? packages.slice(0, maxRows) : [],
    ),
  ];
}

export function growthTable({ growth }: BenchResults): Table {
  return table(
    [
      'scenario',
      'metric',
      'build',
      'exponent>',
      '95% interval>',
      'last step>',
      'ms by size, had it kept up',
      '',
    ],
    growth.map(({ scenario, metric, side, exponent, interval, lastExponent, medians, isSteep }) => {
      const fixed = (value: number): string => value.toFixed(2);
      return {
        tone: isSteep ? 'unsure' : undefined,
        cells: [
          ...[
            scenario,
            metricById(metric).title,
            side,
            fixed(exponent),
            interval?.map(fixed).join(' to ') ?? 'n/a',
            fixed(lastExponent),
          ],
          medians.map(({ factor, value }) => `x${factor}: ${figure(value)}`).join('  '),
          isSteep ? 'faster than linear' : '',
        ],
      };
    }),
  );
}
