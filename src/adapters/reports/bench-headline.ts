import type { BenchResults, ScenarioOutcome } from '../../core/bench/results/bench-results.ts';
import { mean } from '../../core/stats/descriptive.ts';
import { quoted } from '../system/quoted.ts';
import { causesOf, culpritSentence } from './bench-causes.ts';
import type { Report } from './document.ts';
import { counted, duration } from './figures.ts';
import { some } from './wording.ts';

const MAX_NAMED = 3;
const LAUNCH_MINUTES = 1;

type Advice = Pick<Report['verdict'], 'next' | 'command'>;

/** The verdict as one word, and one sentence that backs it. */
export function headline(results: BenchResults): { word: string; sentence: string } {
  const { outcomes, baseline, limits = [], spentBudgetMs, verdict } = results;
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
  const sentences: Record<BenchResults['verdict'], () => string> = {
    regression: () => whatRegressed(results, named('regression')),
    failed: () =>
      named('failed').length > 0
        ? `Could not measure ${listed('failed')}.`
        : 'Could not measure: no scenario was played to its end.',
    inconclusive: () => `No regression was shown, but none was ruled out in ${listed('inconclusive')}.`,
    pass: () =>
      baseline
        ? `Every gated metric is within its margin in ${passed}${limits.length > 0 ? ', and every limit holds' : ''}.`
        : `Every limit holds in ${passed}, with no baseline to compare with.`,
    measured: () => `${counted(named('measured').length, 'scenario')}, with no baseline to compare with.`,
  };
  const stopped = results.interrupted ? ' The run was stopped before its end.' : '';
  const isCut = spentBudgetMs !== undefined && verdict !== 'pass' && verdict !== 'regression';
  const spent = isCut ? ` The budget of ${duration(spentBudgetMs)} ended first.` : '';
  return { word: verdict.toUpperCase(), sentence: sentences[verdict]() + stopped + spent };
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
  if (results.spentBudgetMs !== undefined && results.verdict !== 'pass') return moreTime(results, resume);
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

/** A scenario that was never timed is taken to need as long as the others. */
function moreTime({ outcomes }: BenchResults, resume: string | undefined): Advice {
  const open = outcomes.filter(({ verdict }) => verdict === 'inconclusive');
  const knownMs = open.flatMap(({ moreMs }) => moreMs || []);
  if (knownMs.length === 0)
    return resume ? { next: 'To go on:', command: resume } : { next: 'Give it a larger --budget.' };
  const minutes = Math.ceil((mean(knownMs) * open.length) / 60_000) + LAUNCH_MINUTES;
  const next = `About ${minutes} min more may decide it${resume ? ':' : '.'}`;
  return { next, command: resume && `${resume} --budget ${minutes}m` };
}
