import type { BenchResults } from '../../core/bench/results/bench-results.ts';
import { headline, nextStep } from './bench-headline.ts';
import { overviewTable } from './bench-overview.ts';
import { regressionSections, savedFiles, scenarioSection } from './bench-scenario-section.ts';
import { countTables, growthTable, limitsTable, overallTable } from './bench-tables.ts';
import { trendSection } from './bench-trends.ts';
import { type Block, type Report, section, TONES, text } from './document.ts';
import { counted } from './figures.ts';
import { describeMachine, describeSide, failureBlock, notesBlock } from './wording.ts';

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
      ...nextStep(results, resumeFolder),
    },
    facts: runFacts(results),
    timestamp,
    notices: [...distinctFailures(results), notesBlock(warnings)],
    body: [
      // A file is read from its top.
      outcomes.length > 1 && {
        ...section('What regressed', ...regressionSections(results)),
        notIn: 'terminal',
      },
      isBrief
        ? overviewTable(results)
        : outcomes.length > 1 && section('All scenarios', overviewTable(results)),
      section('Over all scenarios', overallTable(results, isBrief)),
      section('More work, by count', ...countTables(results, isBrief)),
      section('Limits', limitsTable(results, isBrief)),
      trendSection(results),
      ...(isBrief
        ? [...regressionSections(results), ...savedFiles(results.diagnostics)]
        : outcomes.map((outcome) => scenarioSection(results, outcome))),
      results.growth.length > 0 &&
        section('Growth with the size of the reply', growthTable(results), text([GROWTH_KEY], 'quiet')),
    ],
  };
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
  if (abridged.length > 0)
    facts.push([
      'Length',
      `${counted(abridged.length, 'long scenario')} timed abridged. --whole times them in full`,
    ]);
  if (!results.overall?.length || results.verdict === 'regression') return facts;
  const counts = results.counts?.filter(({ readings }) => readings) ?? [];
  const timed = Object.keys(results.scenarios).length;
  const whole = counts.filter(({ size }) => size === undefined).length;
  const rest = counts.length < timed ? '. The budget had no room for the rest' : '';
  return [
    ...facts,
    ['Counted', `${counts.length} of ${counted(timed, 'scenario')}, ${whole} at full length${rest}`],
  ];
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
