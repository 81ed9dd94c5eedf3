import type { BenchResults, HistoryTrend } from '../../core/bench/results/bench-results.ts';
import { shortHash } from '../../core/bisect/commit-graph.ts';
import { metricById } from '../../core/metrics/catalogue.ts';
import { RISE } from '../../core/stored-runs/trends.ts';
import { type Block, type Chart, charts, section, table, text } from './document.ts';
import { amount, counted } from './figures.ts';

const KEY =
  'A dot is the median of one run, oldest first: point at it for its commit. Dashed: the fitted line.';

/** What has crept up over the runs of the history file, and a chart of each scenario. */
export function trendSection({ trends }: BenchResults): Block | undefined {
  if (!trends) return undefined;
  const rising = trends.filter(({ isRising }) => isRising);
  const rows = rising.map(({ scenario, metric, unit, points, fitted }) => ({
    tone: 'unsure' as const,
    cells: [
      scenario,
      metricById(metric).title,
      String(points.length),
      ...fitted.map((end) => amount(end, unit)),
      labelOf(points[0]),
    ],
  }));
  const runs = Math.max(0, ...trends.map(({ points }) => points.length));
  const notes = [
    runs < RISE.minRuns
      ? `The history has ${counted(Math.max(1, runs), 'run')} measured in this way. It takes ${RISE.minRuns} to show a rise.`
      : rising.length === 0 && `No gated metric is shown to have risen past its margin over ${runs} runs.`,
    trends.some(({ machineCount }) => machineCount > 1) &&
      'The runs come from different machines, which moves the figures too.',
  ];
  return section(
    'Trend',
    table(['scenario', 'rising', 'runs>', 'from>', 'to>', 'since'], rows),
    text(
      notes.filter((note) => note !== false),
      'quiet',
    ),
    charts([...new Set([...rising, ...trends])].map(chartOf), KEY),
  );
}

function chartOf({ scenario, metric, unit, points, fitted: [first, last], isRising }: HistoryTrend): Chart {
  return {
    kind: 'trend',
    caption: `${scenario}: ${metricById(metric).title}`,
    unit,
    stepName: 'run',
    values: points.map(({ value }) => value),
    labels: points.map(labelOf),
    slope: (last - first) / (points.length - 1),
    tone: isRising ? 'bad' : undefined,
  };
}

function labelOf(point: HistoryTrend['points'][number] | undefined): string {
  const commit =
    point?.commit && `${shortHash({ hash: point.commit })}${point.hasChanges ? ' with changes' : ''}`;
  return [commit, point?.timestamp.slice(0, 10)].filter(Boolean).join(', ');
}
