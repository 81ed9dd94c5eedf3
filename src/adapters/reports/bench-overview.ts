import type { BenchResults, ComparisonRow, ScenarioOutcome } from '../../core/bench/results/bench-results.ts';
import { type MetricId, metricById } from '../../core/metrics/catalogue.ts';
import { causesOf } from './bench-causes.ts';
import { changeOf, summaryOf } from './bench-tables.ts';
import { type Table, TONES, table } from './document.ts';
import { amount, percent } from './figures.ts';

/** What a build is measured by when there is nothing to compare it with. */
const FIGURES: readonly MetricId[] = [
  'timeToFirstText',
  'timeToRenderComplete',
  'mainThreadCpuMs',
  'totalCpuMs',
  'longestStallMs',
  'longTaskCount',
];

/** One line for each scenario. */
export function overviewTable(results: BenchResults): Table {
  const isCompared = results.baseline !== undefined;
  const titles = isCompared
    ? ['verdict', 'runs>', 'main-thread CPU>', 'change>']
    : FIGURES.map((id) => `${metricById(id).title}>`);
  const rows = results.outcomes.map((outcome) => {
    const { scenario, verdict, reason } = outcome;
    const figures = isCompared ? comparedCells(results, outcome) : measuredCells(results, scenario);
    const why =
      reason === undefined ? remarkOn(results, outcome) : isCompared ? reason : `${verdict}: ${reason}`;
    return { cells: [scenario, ...figures, why], tone: TONES[verdict], linksTo: scenario };
  });
  return table(['scenario', ...titles, ''], rows);
}

function measuredCells({ scenarios }: BenchResults, scenario: string): string[] {
  return FIGURES.map((id) => {
    const summary = scenarios[scenario] && summaryOf(scenarios[scenario], id);
    return summary ? amount(summary.median, metricById(id).unit) : '';
  });
}

function comparedCells(
  { scenarios, comparison }: BenchResults,
  { scenario, verdict }: ScenarioOutcome,
): string[] {
  const cpu = comparison.find((row) => row.scenario === scenario && row.metric === 'mainThreadCpuMs');
  return [
    verdict === 'regression' ? 'REGRESSION' : verdict,
    String(scenarios[scenario]?.runs ?? ''),
    cpu ? amount(cpu.test, cpu.unit) : '',
    cpu ? changeOf(cpu) : '',
  ];
}

function remarkOn(results: BenchResults, { scenario, verdict }: ScenarioOutcome): string {
  if (verdict === 'regression') return causesOf(results, scenario, verdict);
  if (verdict !== 'inconclusive') return '';
  const rows = results.comparison.filter((row) => row.scenario === scenario && row.gated);
  const doubts = causesOf({ ...results, comparison: [] }, scenario, verdict);
  return [ruledOut(rows), doubts].filter(Boolean).join('; ');
}

/** The upper ends of the intervals: the highest of the long times, and the furthest past its margin of the rest. */
function ruledOut(rows: readonly ComparisonRow[]): string {
  const topOf = (row: ComparisonRow): number => row.deltaInterval?.[1] ?? Number.NaN;
  const known = rows.filter((row) => row.deltaInterval !== null);
  if (known.length === 0) return 'too few runs to rule anything out';
  // A time that is small beside its floor may double and still pass, so its share says nothing.
  const isTime = (row: ComparisonRow): boolean => row.unit === 'ms' && row.margin <= row.baseline / 3;
  const [time] = known
    .filter(isTime)
    .sort((one, other) => topOf(other) / other.baseline - topOf(one) / one.baseline);
  const open = known.filter((row) => row.verdict === 'inconclusive' && topOf(row) > row.margin);
  const [rest] = open
    .filter((row) => !isTime(row))
    .sort((one, other) => topOf(other) / other.margin - topOf(one) / one.margin);
  const titleOf = ({ metric }: ComparisonRow): string => metricById(metric).title;
  return [
    time && `not more than ${percent(Math.max(0, topOf(time) / time.baseline))} slower (${titleOf(time)})`,
    rest && `${titleOf(rest)} up by at most ${amount(topOf(rest), rest.unit)}`,
  ]
    .filter(Boolean)
    .join(', ');
}
