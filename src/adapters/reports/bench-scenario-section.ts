import type {
  BenchResults,
  ScenarioOutcome,
  ScenarioResults,
} from '../../core/bench/results/bench-results.ts';
import { METRICS, type Metric } from '../../core/metrics/catalogue.ts';
import { causeSentences } from './bench-causes.ts';
import {
  blameTables,
  briefTable,
  comparisonTable,
  rawRunsTable,
  summaryOf,
  summaryTable,
  unavailableNotes,
} from './bench-tables.ts';
import {
  type Block,
  type Blocks,
  type Chart,
  charts,
  details,
  file,
  section,
  TONES,
  text,
} from './document.ts';
import { counted } from './figures.ts';

const MAX_BRIEF_FUNCTIONS = 5;
const TIMELINE_KEY =
  'The median sample. Dashed: sent by the mock. Solid: on screen. Shaded: the longest stall. Bars under the axis: long tasks.';

/** All that a bench report says of one scenario. */
export function scenarioSection(results: BenchResults, outcome: ScenarioOutcome): Block {
  const { scenario, verdict } = outcome;
  const test = results.scenarios[scenario];
  return {
    kind: 'section',
    title: scenario,
    status: describeOutcome(results, outcome),
    tone: TONES[verdict],
    isSettled: results.outcomes.length > 1 && ['pass', 'measured', 'skipped'].includes(verdict),
    blocks: test && test.runs > 0 ? measurements(results, scenario, test) : [],
  };
}

/** Only what regressed and why, in as few scenarios as it takes to show each finding. */
export function regressionSections(results: BenchResults): Block[] {
  const { outcomes, comparison, faults = [], blame, unexplained } = results;
  const isProfiled = ({ scenario }: ScenarioOutcome): boolean =>
    [...blame, ...unexplained].some((each) => each.scenario === scenario);
  const told = new Set<string>();
  return outcomes
    .filter(({ verdict }) => verdict === 'regression')
    .sort((one, other) => Number(isProfiled(other)) - Number(isProfiled(one)))
    .flatMap((outcome): Block[] => {
      const { scenario } = outcome;
      const isFinding = (each: { scenario: string; verdict: string }): boolean =>
        each.scenario === scenario && each.verdict === 'regression';
      const rows = comparison.filter(isFinding);
      const culprit = blame.find((each) => each.scenario === scenario)?.source ?? [];
      const findings = [
        rows.map(({ metric }) => metric),
        faults.filter(isFinding).map(({ kind }) => kind),
        culprit,
      ].flat();
      if (findings.every((finding) => told.has(finding))) return [];
      for (const finding of findings) told.add(finding);
      const blocks = [
        briefTable(rows),
        text(causeSentences({ ...results, faults: faults.filter(isFinding) }, scenario)),
        whereTheTimeWent(results, scenario, blameTables(results, scenario, MAX_BRIEF_FUNCTIONS)),
      ];
      return [{ ...section(scenario, ...blocks), status: describeOutcome(results, outcome), tone: 'bad' }];
    });
}

function whereTheTimeWent({ unexplained }: BenchResults, scenario: string, tables: Blocks): Block {
  const explanations = unexplained.flatMap((each) => (each.scenario === scenario ? each.explanation : []));
  return section('Where the time went', ...tables, text(explanations));
}

function describeOutcome(results: BenchResults, outcome: ScenarioOutcome): string {
  const { scenario, verdict, reason, paired } = outcome;
  if (reason !== undefined) return `${verdict}: ${reason}`;
  const own = results.scenarios[scenario];
  const launches = counted(new Set(own?.launches).size, 'launch').replace(/chs$/, 'ches');
  const other = results.baseline?.scenarios[scenario]?.runs ?? 0;
  const runs = own?.runs ?? 0;
  const length = own?.size === undefined ? '' : ', abridged';
  if (paired) return `${verdict}, ${counted(Math.min(runs, other), 'pair')} in ${launches}${length}`;
  return `${verdict}, ${counted(runs, 'sample')} in ${launches}${paired === false ? ` against ${other} stored` : ''}${length}`;
}

function measurements(results: BenchResults, scenario: string, test: ScenarioResults): Blocks {
  const isOwn = (each: { scenario: string }): boolean => each.scenario === scenario;
  const baseline = results.baseline?.scenarios[scenario];
  const rows = results.comparison.filter(isOwn);
  const gates = ({ id, gates }: Metric): boolean =>
    rows.find((row) => row.metric === id)?.gated ?? gates !== false;
  const measured = METRICS.filter(({ id }) => summaryOf(test, id) || (baseline && summaryOf(baseline, id)));
  const gated = measured.filter(gates);
  // One scenario with nothing to compare it with leaves room for every metric.
  const showsAll = rows.length === 0 && results.outcomes.length === 1;
  const [shown, folded] = showsAll ? [measured, []] : [gated, measured.filter((metric) => !gates(metric))];
  const figures = (isGated: boolean): Block =>
    rows.length > 0
      ? comparisonTable(rows.filter((row) => row.gated === isGated))
      : summaryTable(test, isGated ? shown : folded);
  const valuesOf = (side: ScenarioResults | undefined, { id }: Metric): number[] =>
    side?.rawRuns.flatMap((run) => run[id] ?? []) ?? [];
  const dots = (metric: Metric): Chart => {
    const { id, unit } = metric;
    const caption = unit === 'count' ? id : `${id} (${unit})`;
    return {
      kind: 'dots',
      caption,
      unit,
      baseline: valuesOf(baseline, metric),
      test: valuesOf(test, metric),
    };
  };
  const sides = Object.entries(baseline ? { Baseline: baseline, Test: test } : { Test: test });
  const among = sides.flatMap(([, side]) => side.timeline ?? []);
  const timelines = sides.flatMap(([caption, { timeline }]): Chart[] =>
    timeline ? [{ kind: 'timeline', caption, timeline, among }] : [],
  );
  const rawRuns = sides.map(([name, side]) => details(`${name} runs`, rawRunsTable(side, gated)));
  const unavailable = text(unavailableNotes(test), 'quiet');
  return [
    figures(true),
    showsAll && unavailable,
    text(causeSentences(results, scenario)),
    whereTheTimeWent(results, scenario, blameTables(results, scenario)),
    section('Text sent against text shown', charts(timelines, TIMELINE_KEY)),
    section('Every sample', charts(shown.map(dots))),
    details('Metrics that do not gate', figures(false), charts(folded.map(dots)), !showsAll && unavailable),
    ...rawRuns.map((block): Block => ({ ...block, notIn: 'terminal' })),
    ...savedFiles(results.diagnostics.filter(isOwn)),
  ];
}

export function savedFiles(diagnostics: BenchResults['diagnostics']): Block[] {
  return diagnostics.flatMap(({ files }) => files.map((path) => file('Saved', path)));
}
