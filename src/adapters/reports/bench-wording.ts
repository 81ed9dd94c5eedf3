import type { BenchResults, ScenarioOutcome } from '../../core/bench/results/bench-results.ts';
import { changeOf } from './bench-tables.ts';
import { counted } from './figures.ts';
import { describeMachine, describeSide, quoted } from './wording.ts';

const MAX_NAMED = 6;

/** The verdict as one word, and one sentence that backs it. */
export function headline(results: BenchResults): { word: string; sentence: string } {
  const named = (verdict: ScenarioOutcome['verdict']): ScenarioOutcome[] =>
    results.outcomes.filter((outcome) => outcome.verdict === verdict);
  const regressions = named('regression').map(({ scenario }) => {
    const rows = results.comparison.filter(
      (row) => row.scenario === scenario && row.verdict === 'regression',
    );
    return `${scenario} (${rows.map((row) => `${row.metric} ${changeOf(row)}`).join(', ')})`;
  });
  const sentences: Record<BenchResults['verdict'], () => string> = {
    regression: () => `Worse than the baseline in ${some(regressions)}.`,
    failed: () =>
      named('failed').length > 0
        ? `Could not measure ${some(named('failed').map(({ scenario, reason }) => `${scenario} (${reason})`))}.`
        : 'Could not measure: no scenario was played to its end.',
    inconclusive: () =>
      `No regression was shown, but none was ruled out in ${some(named('inconclusive').map(({ scenario }) => scenario))}.`,
    pass: () => `Every gated metric is within its margin in ${counted(named('pass').length, 'scenario')}.`,
    measured: () => `${counted(named('measured').length, 'scenario')}, with no baseline to compare with.`,
  };
  const stopped = results.interrupted ? ' The run was stopped before its end.' : '';
  return { word: results.verdict.toUpperCase(), sentence: sentences[results.verdict]() + stopped };
}

function some(items: readonly string[]): string {
  const more = items.length - MAX_NAMED;
  return items.slice(0, MAX_NAMED).join(', ') + (more > 0 ? ` and ${more} more` : '');
}

/** What was measured, as label and text. */
export function runFacts(results: BenchResults): [string, string][] {
  const { baseline, cold, cpuThrottle, machine } = results;
  const method = [cold ? 'cold' : 'warm', cpuThrottle !== 1 && `processor slowed ${cpuThrottle} times`];
  const facts: [string, string][] = [['Test', describeSide(results)]];
  if (baseline) facts.push(['Baseline', describeSide(baseline)]);
  return [...facts, ['Samples', `${method.filter(Boolean).join(', ')}, on ${describeMachine(machine)}`]];
}

export function describeOutcome(results: BenchResults, outcome: ScenarioOutcome): string {
  const { scenario, verdict, reason, paired } = outcome;
  if (reason !== undefined) return `${verdict}: ${reason}`;
  const own = results.scenarios[scenario];
  const launches = counted(new Set(own?.launches).size, 'launch').replace(/chs$/, 'ches');
  const other = results.baseline?.scenarios[scenario]?.runs ?? 0;
  const runs = own?.runs ?? 0;
  if (paired) return `${verdict}, ${counted(Math.min(runs, other), 'pair')} in ${launches}`;
  return `${verdict}, ${counted(runs, 'sample')} in ${launches}${paired === false ? ` against ${other} stored` : ''}`;
}

/** How to go on with a run that did not come to a verdict. `folder` is absent where it cannot be resumed. */
export function nextStep(results: BenchResults, folder: string | undefined): string | undefined {
  const open = results.outcomes.filter(({ moreRuns }) => moreRuns !== undefined);
  const resume = `chatrig bench --resume ${quoted(folder ?? '')}`;
  if (results.interrupted && folder !== undefined) return `To finish it: ${resume}`;
  if (open.length === 0 || results.verdict === 'regression') return undefined;
  const runs = Math.max(...open.map(({ moreRuns = 0 }) => moreRuns));
  if (folder === undefined) return `About ${runs} more runs a side may decide it.`;
  const only =
    open.length < results.outcomes.length
      ? open.map(({ scenario }) => ` --scenario ${quoted(scenario)}`)
      : [];
  return `About ${runs} more runs may decide it: ${resume} --runs ${runs}${only.join('')}`;
}

/** Each distinct failure once, with how often it happened. */
export function distinctFailures({
  failures,
}: BenchResults): (BenchResults['failures'][number] & { title: string })[] {
  const groups = new Map<string, BenchResults['failures'][number][]>();
  for (const failure of failures) {
    const key = [failure.scenario, failure.side, failure.cause.replace(/[\d.]+ s\b/g, '')].join('\n');
    groups.set(key, [...(groups.get(key) ?? []), failure]);
  }
  return [...groups.values()].flatMap(([first, ...rest]) => {
    if (!first) return [];
    const what = first.scenario === undefined ? 'launch' : first.scenario;
    const times = rest.length > 0 ? ` (${rest.length + 1} times)` : '';
    return [{ ...first, title: `${what}, ${first.side} build${times}: ${first.cause}` }];
  });
}
