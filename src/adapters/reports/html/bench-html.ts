import type {
  BenchResults,
  ComparisonRow,
  ScenarioOutcome,
  ScenarioResults,
} from '../../../core/bench/results/bench-results.ts';
import { METRICS, type Metric } from '../../../core/metrics/catalogue.ts';
import {
  blameTables,
  comparisonTable,
  growthTable,
  summaryOf,
  summaryTable,
  TONES,
  unavailableNotes,
} from '../bench-tables.ts';
import { describeOutcome, distinctFailures, headline, nextStep, runFacts } from '../bench-wording.ts';
import { dotChart, intervalChart, timelineCharts } from './bench-charts.ts';
import { failureHtml, fileLink } from './evidence.ts';
import { html, htmlTable, type Markup } from './markup.ts';
import { reportPage } from './page.ts';

const WORST_FIRST = ['regression', 'failed', 'inconclusive', 'pass', 'measured', 'skipped'];

/** `report.html` for a bench run. */
export function benchHtml(results: BenchResults): string {
  const outcomes = results.outcomes.toSorted(
    (a, b) => WORST_FIRST.indexOf(a.verdict) - WORST_FIRST.indexOf(b.verdict),
  );
  const notes = [nextStep(results, undefined) ?? [], results.warnings].flat();
  const failures = distinctFailures(results).map(failureHtml);
  const contents = outcomes.map(
    (outcome, index) =>
      html`<tr class="${TONES[outcome.verdict]}"><td><a href="#s${index}">${outcome.scenario}</a></td><td>${describeOutcome(results, outcome)}</td></tr>`,
  );
  const body = html`${notes.length > 0 && html`<ul>${notes.map((note) => html`<li>${note}</li>`)}</ul>`}${failures}
${outcomes.length > 1 && html`<div class="scroll"><table aria-label="Verdicts">${contents}</table></div>`}
${results.growth.length > 0 && html`<h2>Growth with the size of the reply</h2><p class="key">An exponent of 1 is linear, and 2 quadratic.</p>${htmlTable(growthTable(results))}`}
${outcomes.map((outcome, index) => scenarioSection(results, outcome, index))}`;
  const verdict = { ...headline(results), tone: TONES[results.verdict] };
  return reportPage('chatrig bench', verdict, [...runFacts(results), ['Started', results.timestamp]], body);
}

function scenarioSection(results: BenchResults, outcome: ScenarioOutcome, index: number): Markup {
  const { scenario } = outcome;
  const title = html`<h2 id="s${index}">${scenario}<small class="${TONES[outcome.verdict]}">${describeOutcome(results, outcome)}</small></h2>`;
  const test = results.scenarios[scenario];
  if (!test || test.runs === 0) return html`<section>${title}</section>`;
  const baseline = results.baseline?.scenarios[scenario];
  const rows = results.comparison.filter((row) => row.scenario === scenario);
  const gates = ({ id, gates }: Metric): boolean =>
    rows.find((row) => row.metric === id)?.gated ?? gates !== false;
  const measured = METRICS.filter(({ id }) => summaryOf(test, id));
  const dots = (metrics: readonly Metric[]): Markup =>
    html`<div class="charts">${metrics.map((metric) => dotChart(metric, valuesOf(baseline, metric), valuesOf(test, metric)))}</div>`;
  const timelines = [
    { name: 'Baseline', timeline: baseline?.timeline },
    { name: 'Test', timeline: test.timeline },
  ].flatMap(({ name, timeline }) => (timeline ? [{ name, timeline }] : []));
  const files = results.diagnostics
    .filter((each) => each.scenario === scenario)
    .flatMap((each) => each.files);
  return html`<section>${title}
${rows.length > 0 ? changes(rows.filter((row) => row.gated)) : htmlTable(summaryTable(test, 'gated'))}
${blameSection(results, scenario)}
${timelines.length > 0 && html`<h3>Text sent against text shown</h3><p class="key">The median sample. Dashed: sent by the mock. Solid: on screen. Shaded: the longest stall. Bars under the axis: long tasks.</p><div class="charts">${timelineCharts(timelines)}</div>`}
<h3>Every sample</h3>${dots(measured.filter(gates))}
<details><summary>Metrics that do not gate</summary>
${htmlTable(rows.length > 0 ? comparisonTable(rows.filter((row) => !row.gated)) : summaryTable(test, 'all'))}
${dots(measured.filter((metric) => !gates(metric)))}
<ul class="quiet">${unavailableNotes(test).map((note) => html`<li>No ${note}</li>`)}</ul></details>
${files.length > 0 && html`<ul>${files.map((file) => html`<li>${fileLink(file)}</li>`)}</ul>`}</section>`;
}

function changes(rows: readonly ComparisonRow[]): Markup {
  return html`${htmlTable(comparisonTable(rows), { title: 'change and interval', cells: rows.map(intervalChart) })}
<p class="key">Solid line: no change. Dashed line: the margin. Further right is worse.</p>`;
}

function blameSection(results: BenchResults, scenario: string): Markup | undefined {
  const blame = blameTables(results, scenario);
  const unexplained = results.unexplained.find((each) => each.scenario === scenario);
  const content = blame
    ? [htmlTable(blame.functions), htmlTable(blame.packages)]
    : unexplained && html`<p>${unexplained.explanation}</p>`;
  return content && html`<h3>Where the time went</h3>${content}`;
}

function valuesOf(scenario: ScenarioResults | undefined, { id }: Metric): number[] {
  return scenario?.rawRuns.flatMap((run) => run[id] ?? []) ?? [];
}
