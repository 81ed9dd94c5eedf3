import type { BisectResults, BisectStep } from '../../core/bisect/bisect-results.ts';
import { type Commit, shortHash } from '../../core/bisect/commit-graph.ts';
import type { Focus } from '../../core/bisect/focus.ts';
import { metricById } from '../../core/metrics/catalogue.ts';
import { quoted } from '../system/quoted.ts';
import { culpritSentence } from './bench-causes.ts';
import { blameTables } from './bench-tables.ts';
import { type Report, section, TONES, table, text } from './document.ts';
import { amount } from './figures.ts';
import { notesBlock, some } from './wording.ts';

const MAX_NAMED = 5;
const STEP_TONES = { good: undefined, bad: 'bad', skipped: 'quiet' } as const;
const FAULTS = { failures: 'failed replies', unmeasured: 'missing readings', spikes: 'spikes' };

/** `folder` is the run's, as the user would type it. */
export function bisectReport(results: BisectResults, folder?: string): Report {
  const { good, bad, focus, steps, unexplained } = results;
  const rows = steps.map((step) => ({
    tone: STEP_TONES[step.status],
    cells: [
      shortHash(step.commit),
      shortHash(step.baseline),
      step.status,
      findingOf(step, focus),
      step.commit.subject,
    ],
  }));
  const followed =
    focus && `${focus.metric ? metricById(focus.metric).title : FAULTS[focus.fault]} in ${focus.scenario}`;
  return {
    title: 'Chat performance, commit by commit',
    verdict: {
      word: results.verdict.toUpperCase(),
      tone: TONES[results.verdict],
      ...conclusionOf(results, folder),
    },
    facts: [
      ['Good', described(good)],
      ['Bad', described(bad)],
      ...(followed ? [['Followed', followed] as [string, string]] : []),
    ],
    timestamp: results.timestamp,
    notices: [notesBlock(results.warnings)],
    body: [
      table(['commit', 'against', 'result', '', 'subject'], rows),
      focus &&
        section(
          'Where the time went',
          ...blameTables(results, focus.scenario, MAX_NAMED),
          text(unexplained.map(({ explanation }) => explanation)),
        ),
    ],
  };
}

export function findingOf({ values, reason = '' }: BisectStep, focus: Focus | undefined): string {
  const unit = focus?.metric && metricById(focus.metric).unit;
  return values && unit ? values.map((value) => amount(value, unit)).join(' to ') : reason;
}

export function described(commit: Commit): string {
  return `${shortHash(commit)} "${commit.subject}"`;
}

function conclusionOf(
  results: BisectResults,
  folder: string | undefined,
): Omit<Report['verdict'], 'word'> & { word?: string } {
  const { verdict, good, bad, suspects, steps } = results;
  const [newer, older] = [shortHash(bad), shortHash(good)];
  if (results.interrupted) {
    const resume = folder && { next: 'To finish it:', command: `chatrig bisect --resume ${quoted(folder)}` };
    return { word: 'INCOMPLETE', tone: 'unsure', sentence: 'It was stopped before its end.', ...resume };
  }
  if (verdict === 'pass')
    return { sentence: `${newer} is no worse than ${older}, so there is nothing to look for.` };
  if (verdict === 'failed')
    return { sentence: `Could not compare ${newer} with ${older}. ${steps[0]?.reason}` };
  if (verdict === 'inconclusive')
    return {
      sentence: `${newer} is not shown to be worse than ${older}.`,
      next: 'Name the scenario with --scenario, or give a larger --budget.',
    };
  const [next, named] = [culpritSentence(results), some(suspects.map(described), MAX_NAMED)];
  if (results.firstBad !== null) return { sentence: `The first bad commit is ${named}.`, next };
  if (suspects.length > 1)
    return { sentence: `The first bad commit is one of ${named}. All but one had to be skipped.`, next };
  return {
    sentence: `No one commit is shown to be the cause. Half of the regression is there from ${named} on.`,
    next: 'It may have come in small steps, or the machine was too noisy.',
  };
}
