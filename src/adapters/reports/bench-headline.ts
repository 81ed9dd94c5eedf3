import type { BenchResults, ScenarioOutcome } from '../../core/bench/results/bench-results.ts';
import { metricById } from '../../core/metrics/catalogue.ts';
import { quoted } from '../system/quoted.ts';
import { causesOf, culpritSentence } from './bench-causes.ts';
import { figuresOf } from './bench-tables.ts';
import type { Report } from './document.ts';
import { amount, counted, duration, percent } from './figures.ts';
import { some } from './wording.ts';

const MAX_NAMED = 3;

type Advice = Pick<Report['verdict'], 'next' | 'command'>;

/** The verdict as one word, and one sentence that backs it. */
export function headline(results: BenchResults): { word: string; sentence: string } {
  const { outcomes, baseline, limits = [], overall = [], unconfirmed = [], spentBudgetMs, verdict } = results;
  const named = (wanted: ScenarioOutcome['verdict']): ScenarioOutcome[] =>
    outcomes.filter((outcome) => outcome.verdict === wanted);
  const listed = (wanted: ScenarioOutcome['verdict']): string =>
    some(
      named(wanted).map(({ scenario, reason }) =>
        wanted === 'failed' ? `${scenario} (${reason})` : scenario,
      ),
      MAX_NAMED,
    );
  const passed = counted(named('pass').length, 'scenario');
  const isOverall = overall.some(({ missable }) => missable);
  const sentences: Record<BenchResults['verdict'], () => string> = {
    regression: () => whatRegressed(results, named('regression')),
    failed: () =>
      named('failed').length > 0
        ? `Could not measure ${listed('failed')}.`
        : 'Could not measure: no scenario was played to its end.',
    inconclusive: () =>
      unconfirmed.length > 0
        ? `Clearly worse, but the run ended before that was confirmed: ${some(
            unconfirmed.map(
              ({ metric, scenario = 'all scenarios' }) => `${metricById(metric).title} in ${scenario}`,
            ),
            MAX_NAMED,
          )}.`
        : `No regression was shown, but none was ruled out in ${listed('inconclusive') || 'all scenarios together'}.`,
    pass: () =>
      baseline
        ? `Every gated metric is within its margin ${isOverall ? `over ${passed}, none of which stands out` : `in ${passed}`}${limits.length > 0 ? ', and every limit holds' : ''}.`
        : `Every limit holds in ${passed}, with no baseline to compare with.`,
    measured: () => `${counted(named('measured').length, 'scenario')}, with no baseline to compare with.`,
  };
  const stopped = results.interrupted ? ' The run was stopped before its end.' : '';
  const isCut = spentBudgetMs !== undefined && verdict !== 'pass' && verdict !== 'regression';
  const spent = isCut ? ` The budget of ${duration(spentBudgetMs)} ended first.` : '';
  return {
    word: verdict.toUpperCase(),
    sentence: sentences[verdict]() + overallSentence(results) + stopped + spent,
  };
}

/** The two figures that say most of a run of several scenarios. A merged run gives its worst shard's. */
function overallSentence({ overall = [], verdict }: BenchResults): string {
  const figures = (['mainThreadCpuMs', 'timeToRenderComplete'] as const).flatMap((id) => {
    const [row] = overall
      .filter(({ metric, scenarioCount, interval }) => metric === id && scenarioCount > 1 && interval)
      .sort((one, other) => (other.change ?? 0) - (one.change ?? 0));
    const [, , change, interval] = row ? figuresOf(row) : [];
    return row ? `${metricById(id).title} ${change} (${interval})` : [];
  });
  return figures.length > 0 && verdict !== 'failed' ? ` Overall: ${figures.join(', ')}.` : '';
}

function whatCouldBeMissed({ overall = [], counts = [], scenarios }: BenchResults): string | undefined {
  const sizes = overall.flatMap(({ metric, missable }) => (metric === 'mainThreadCpuMs' && missable) || []);
  if (sizes.length === 0) return undefined;
  const [change = 0, delta = 0] = (['change', 'delta'] as const).map((key) =>
    Math.max(...sizes.map((each) => each[key])),
  );
  const size =
    change > 0 ? `${percent(change)} or ${amount(delta, 'ms')}, whichever is more,` : amount(delta, 'ms');
  const isWhole = (id: string): boolean =>
    counts.some((each) => each.scenario === id && each.readings && each.size === undefined);
  const short = Object.entries(scenarios).filter(([id, { size }]) => size !== undefined && !isWhole(id));
  const inLong =
    short.length > 0
      ? `, and more at the full length of ${counted(short.length, 'scenario')} that had no time for it`
      : '';
  return `In one scenario alone, up to ${size} of added main-thread CPU could have been missed${inLong}. Name a scenario with --scenario to hold it to its own margin.`;
}

function whatRegressed(results: BenchResults, outcomes: readonly ScenarioOutcome[]): string {
  const { comparison, faults = [], limits = [] } = results;
  const isFinding = ({ verdict }: { verdict: string }): boolean => verdict === 'regression';
  const marginsOf = ({ scenario }: ScenarioOutcome): number =>
    Math.max(
      0,
      ...comparison.flatMap((row) =>
        row.scenario === scenario && isFinding(row) ? row.delta / row.margin : [],
      ),
    );
  const worstFirst = outcomes
    .toSorted((one, other) => marginsOf(other) - marginsOf(one))
    .map(({ scenario }) => `${scenario} (${causesOf(results, scenario, 'regression')})`);
  const lead = !limits.some(isFinding)
    ? 'Worse than the baseline'
    : [...comparison, ...faults].some(isFinding)
      ? 'Worse than the baseline or over a limit'
      : 'Over a limit';
  if (worstFirst.length === 0) return 'Worse than the baseline over all scenarios.';
  return worstFirst.length > MAX_NAMED
    ? `${lead} in ${worstFirst.length} scenarios, most of all in ${worstFirst[0]}.`
    : `${lead} in ${worstFirst.join(', ')}.`;
}

/** The cause of a regression, or how to go on with a run that came to no verdict. `folder` is absent where it cannot be resumed. */
export function nextStep(results: BenchResults, folder: string | undefined): Advice {
  const open = results.outcomes.filter(({ moreRuns }) => moreRuns !== undefined);
  const resume = folder && `chatrig bench --resume ${quoted(folder)}`;
  if (results.interrupted && resume) return { next: 'To finish it:', command: resume };
  if (results.verdict === 'regression') return { next: culpritSentence(results) };
  if (results.verdict === 'pass') return { next: whatCouldBeMissed(results) };
  if (results.spentBudgetMs !== undefined)
    return resume ? { next: 'To go on:', command: resume } : { next: 'Give it a larger --budget.' };
  if (open.length === 0) return {};
  const runs = Math.max(...open.map(({ moreRuns = 0 }) => moreRuns));
  if (!resume) return { next: `About ${runs} more runs a side may decide it.` };
  const only =
    open.length < results.outcomes.length
      ? open.map(({ scenario }) => ` --scenario ${quoted(scenario)}`)
      : [];
  return {
    next: `About ${runs} more runs may decide it:`,
    command: `${resume} --runs ${runs}${only.join('')}`,
  };
}
