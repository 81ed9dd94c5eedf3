import type { BenchResults, ScenarioOutcome } from '../../core/bench/results/bench-results.ts';
import { causesOf } from './bench-causes.ts';
import { describeOutcome, scenarioSection } from './bench-scenario-section.ts';
import { growthTable, TONES } from './bench-tables.ts';
import { type Block, type Report, section, table, text } from './document.ts';
import { counted } from './figures.ts';
import { describeMachine, describeSide, failureBlock, notesBlock, quoted } from './wording.ts';

const MAX_NAMED = 6;
const INCOMPLETE = { word: 'INCOMPLETE', tone: TONES.inconclusive };
const GROWTH_KEY = 'An exponent of 1 is linear, and 2 quadratic.';

/** `resumeFolder` is the run's folder as the user would type it, if the run can be resumed. */
export function benchReport(results: BenchResults, resumeFolder?: string): Report {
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
      outcomes.length > 1 && verdictsTable(results),
      ...outcomes.map((outcome) => scenarioSection(results, outcome)),
      results.growth.length > 0 &&
        section('Growth with the size of the reply', growthTable(results), text([GROWTH_KEY], 'quiet')),
    ],
  };
}

function verdictsTable(results: BenchResults): Block {
  const rows = results.outcomes.map((outcome) => {
    const { scenario, verdict } = outcome;
    const causes = verdict === 'pass' ? '' : causesOf(results, scenario, verdict);
    const cells = [scenario, describeOutcome(results, outcome), causes];
    return { cells, tone: TONES[verdict], linksTo: scenario };
  });
  return { ...table(['scenario', 'verdict', 'because of'], rows), notIn: 'terminal' };
}

/** The verdict as one word, and one sentence that backs it. */
function headline(results: BenchResults): { word: string; sentence: string } {
  const named = (verdict: ScenarioOutcome['verdict']): ScenarioOutcome[] =>
    results.outcomes.filter((outcome) => outcome.verdict === verdict);
  const regressions = named('regression').map(
    ({ scenario }) => `${scenario} (${causesOf(results, scenario, 'regression')})`,
  );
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
function runFacts(results: BenchResults): [string, string][] {
  const { baseline, cold, cpuThrottle, machine } = results;
  const method = [cold ? 'cold' : 'warm', cpuThrottle !== 1 && `processor slowed ${cpuThrottle} times`];
  const facts: [string, string][] = [['Test', describeSide(results)]];
  if (baseline) facts.push(['Baseline', describeSide(baseline)]);
  return [...facts, ['Samples', `${method.filter(Boolean).join(', ')}, on ${describeMachine(machine)}`]];
}

/** How to go on with a run that did not come to a verdict. `folder` is absent where it cannot be resumed. */
function nextStep(results: BenchResults, folder: string | undefined): string | undefined {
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
