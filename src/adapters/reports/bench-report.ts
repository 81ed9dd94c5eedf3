import type { BenchResults, ScenarioOutcome } from '../../core/bench/results/bench-results.ts';
import { mean } from '../../core/stats/descriptive.ts';
import { causesOf } from './bench-causes.ts';
import { overviewTable } from './bench-overview.ts';
import { regressionSections, savedFiles, scenarioSection } from './bench-scenario-section.ts';
import { growthTable, TONES } from './bench-tables.ts';
import { type Block, type Report, section, text } from './document.ts';
import { counted, duration } from './figures.ts';
import { describeMachine, describeSide, failureBlock, notesBlock, quoted, some } from './wording.ts';

const MAX_NAMED = 3;
const LAUNCH_MINUTES = 1;
const INCOMPLETE = { word: 'INCOMPLETE', tone: TONES.inconclusive };
const GROWTH_KEY =
  'An exponent of 1 is linear, and 2 quadratic. A cost is marked if it is surely above 1.5, and takes a tenth or more of the largest reply.';

export interface BenchReportOptions {
  /** The run's folder as the user would type it, if the run can be resumed. */
  readonly resumeFolder?: string;
  /** One line a scenario, and then only what regressed. */
  readonly isBrief?: boolean;
}

export function benchReport(
  results: BenchResults,
  { resumeFolder, isBrief }: BenchReportOptions = {},
): Report {
  const { outcomes, verdict, timestamp, warnings } = results;
  const isCutShort = results.interrupted && (verdict === 'pass' || verdict === 'measured');
  return {
    title: 'Chat performance',
    verdict: {
      ...headline(results),
      tone: TONES[verdict],
      ...(isCutShort && INCOMPLETE),
      next: nextStep(results, resumeFolder),
    },
    facts: runFacts(results),
    timestamp,
    notices: [...distinctFailures(results), notesBlock(warnings)],
    body: [
      (isBrief || outcomes.length > 1) && overviewTable(results),
      ...(isBrief
        ? [...regressionSections(results), ...savedFiles(results.diagnostics)]
        : outcomes.map((outcome) => scenarioSection(results, outcome))),
      results.growth.length > 0 &&
        section('Growth with the size of the reply', growthTable(results), text([GROWTH_KEY], 'quiet')),
    ],
  };
}

/** The verdict as one word, and one sentence that backs it. */
function headline(results: BenchResults): { word: string; sentence: string } {
  const named = (verdict: ScenarioOutcome['verdict']): ScenarioOutcome[] =>
    results.outcomes.filter((outcome) => outcome.verdict === verdict);
  const marginsOf = ({ scenario }: ScenarioOutcome): number =>
    Math.max(
      0,
      ...results.comparison.flatMap((row) =>
        row.scenario === scenario && row.verdict === 'regression' ? row.delta / row.margin : [],
      ),
    );
  const regressions = named('regression')
    .sort((one, other) => marginsOf(other) - marginsOf(one))
    .map(({ scenario }) => `${scenario} (${causesOf(results, scenario, 'regression')})`);
  const sentences: Record<BenchResults['verdict'], () => string> = {
    regression: () =>
      regressions.length > MAX_NAMED
        ? `Worse than the baseline in ${regressions.length} scenarios, most of all in ${regressions[0]}.`
        : `Worse than the baseline in ${regressions.join(', ')}.`,
    failed: () =>
      named('failed').length > 0
        ? `Could not measure ${some(
            named('failed').map(({ scenario, reason }) => `${scenario} (${reason})`),
            MAX_NAMED,
          )}.`
        : 'Could not measure: no scenario was played to its end.',
    inconclusive: () =>
      `No regression was shown, but none was ruled out in ${some(
        named('inconclusive').map(({ scenario }) => scenario),
        MAX_NAMED,
      )}.`,
    pass: () => `Every gated metric is within its margin in ${counted(named('pass').length, 'scenario')}.`,
    measured: () => `${counted(named('measured').length, 'scenario')}, with no baseline to compare with.`,
  };
  const stopped = results.interrupted ? ' The run was stopped before its end.' : '';
  const { spentBudgetMs, verdict } = results;
  const isCut =
    spentBudgetMs !== undefined &&
    (verdict === 'inconclusive' || verdict === 'failed' || verdict === 'measured');
  const spent = isCut ? ` The budget of ${duration(spentBudgetMs)} ended first.` : '';
  return { word: verdict.toUpperCase(), sentence: sentences[verdict]() + stopped + spent };
}

/** What was measured, as label and text. */
function runFacts(results: BenchResults): [string, string][] {
  const { baseline, cold, cpuThrottle, machine } = results;
  const method = [cold ? 'cold' : 'warm', cpuThrottle !== 1 && `processor slowed ${cpuThrottle} times`];
  const facts: [string, string][] = [['Test', describeSide(results)]];
  if (baseline) facts.push(['Baseline', describeSide(baseline)]);
  const browser = results.browserVersion === undefined ? '' : `, browser ${results.browserVersion}`;
  facts.push(['Samples', `${method.filter(Boolean).join(', ')}, on ${describeMachine(machine)}${browser}`]);
  const abridged = results.outcomes.filter(({ scenario }) => results.scenarios[scenario]?.size !== undefined);
  if (abridged.length === 0) return facts;
  const whole = abridged.filter(({ scouting }) => scouting && scouting.size === undefined);
  const inFull = whole.length === abridged.length ? 'each' : `${whole.length} of them`;
  const scouted = whole.length > 0 ? `, and ${inFull} played once in full` : '';
  return [
    ...facts,
    [
      'Length',
      `${counted(abridged.length, 'long scenario')} timed abridged${scouted}. --whole times them in full`,
    ],
  ];
}

/** How to go on with a run that did not come to a verdict. `folder` is absent where it cannot be resumed. */
function nextStep(results: BenchResults, folder: string | undefined): string | undefined {
  const open = results.outcomes.filter(({ moreRuns }) => moreRuns !== undefined);
  const resume = `chatrig bench --resume ${quoted(folder ?? '')}`;
  if (results.interrupted && folder !== undefined) return `To finish it: ${resume}`;
  if (results.verdict === 'regression') return undefined;
  if (results.spentBudgetMs !== undefined && results.verdict !== 'pass')
    return moreTime(results, folder && resume);
  if (open.length === 0) return undefined;
  const runs = Math.max(...open.map(({ moreRuns = 0 }) => moreRuns));
  if (folder === undefined) return `About ${runs} more runs a side may decide it.`;
  const only =
    open.length < results.outcomes.length
      ? open.map(({ scenario }) => ` --scenario ${quoted(scenario)}`)
      : [];
  return `About ${runs} more runs may decide it: ${resume} --runs ${runs}${only.join('')}`;
}

/** A scenario that was never timed is taken to need as long as the others. */
function moreTime({ outcomes }: BenchResults, resume: string | undefined): string {
  const open = outcomes.filter(({ verdict }) => verdict === 'inconclusive');
  const knownMs = open.flatMap(({ moreMs }) => moreMs || []);
  if (knownMs.length === 0) return resume ? `To go on: ${resume}` : 'Give it a larger --budget.';
  const minutes = Math.ceil((mean(knownMs) * open.length) / 60_000) + LAUNCH_MINUTES;
  return `About ${minutes} min more may decide it${resume ? `: ${resume} --budget ${minutes}m` : '.'}`;
}

/** Each distinct failure once, with how often it happened. */
function distinctFailures({ failures }: BenchResults): Block[] {
  const groups = new Map<string, BenchResults['failures'][number][]>();
  for (const failure of failures) {
    const key = [failure.scenario, failure.side, failure.cause.replace(/[\d.]+ s\b/g, '')].join('\n');
    groups.set(key, [...(groups.get(key) ?? []), failure]);
  }
  return [...groups.values()].flatMap(([first, ...rest]) => {
    if (!first) return [];
    const what = first.scenario === undefined ? 'launch' : first.scenario;
    const times = rest.length > 0 ? ` (${rest.length + 1} times)` : '';
    return failureBlock(`${what}, ${first.side} build${times}: ${first.cause}`, first);
  });
}
