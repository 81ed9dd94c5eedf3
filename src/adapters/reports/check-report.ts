import { type CheckOutcome, type CheckResults, isBad, STAYS_ALIVE } from '../../core/check/check-results.ts';
import type { CaseOutcome } from '../../core/check/events.ts';
import { sum } from '../../core/stats/descriptive.ts';
import { type Block, details, type Report, section, type Tone, table, text } from './document.ts';
import { counted } from './figures.ts';
import { type JunitCase, unfinished } from './junit.ts';
import { describeMachine, describeSide, failureBlock, logBlock, notesBlock } from './wording.ts';

export const CHECK_STATUSES: Record<CheckOutcome['status'], { word: string; tone?: Tone }> = {
  pass: { word: 'ok' },
  fail: { word: 'FAIL', tone: 'bad' },
  known: { word: 'known', tone: 'unsure' },
  skipped: { word: 'skip', tone: 'quiet' },
};

interface CheckReportOptions {
  /** The terminal has had a line for each check as it ended. */
  readonly isListed?: boolean;
  /** A screenshot's content, in base 64. */
  readonly pngAt?: (path: string) => string | undefined;
}

export function checkReport(results: CheckResults, { isListed, pngAt }: CheckReportOptions = {}): Report {
  const { checks, baseline, failure } = results;
  const rows = checks.map(({ id, status, message }) => ({
    cells: [id, CHECK_STATUSES[status].word, message],
    tone: CHECK_STATUSES[status].tone,
    linksTo: status === 'fail' ? id : undefined,
  }));
  const reportsOf = (wanted: CheckOutcome['status']): Block[] =>
    checks.filter(({ status }) => status === wanted).map((check) => bugReport(check, pngAt));
  return {
    title: 'Chat behaviour checks',
    verdict: headline(results),
    facts: [
      ['Build', describeSide(results)],
      ...(baseline === undefined ? [] : [['Baseline', baseline] as [string, string]]),
      ['Seed', String(results.seed)],
      ['Machine', describeMachine(results.machine)],
    ],
    timestamp: results.timestamp,
    notices: [failure && failureBlock(failure.cause, failure), notesBlock(results.warnings)],
    body: [
      { ...table(['Check', 'Result', 'Finding'], rows), notIn: isListed ? 'terminal' : undefined },
      ...reportsOf('fail'),
      details('Known failures', ...reportsOf('known')),
    ],
  };
}

function headline({ verdict, checks, interrupted, failure }: CheckResults): Report['verdict'] {
  const idsOf = (wanted: CheckOutcome['status']): string[] =>
    checks.flatMap(({ id, status }) => (status === wanted ? id : []));
  const failed = idsOf('fail');
  const tally = [
    `${counted(idsOf('pass').length, 'check')} passed`,
    failed.length > 0 && `${failed.length} failed (${failed.join(', ')})`,
    idsOf('known').length > 0 && counted(idsOf('known').length, 'known failure'),
    idsOf('skipped').length > 0 && `${idsOf('skipped').length} skipped`,
  ];
  const sentence = `${tally.filter(Boolean).join(', ')}.`;
  const cutShort = interrupted ? 'The run was interrupted.' : failure && 'The rest could not be checked.';
  if (verdict === 'pass') return { word: 'PASS', tone: 'good', sentence };
  if (verdict === 'broken') return { word: 'BROKEN', tone: 'bad', sentence, next: cutShort };
  const why = failed.length > 0 ? 'The app could not be worked.' : 'Nothing was checked.';
  return { word: interrupted ? 'INTERRUPTED' : 'FAILED', tone: 'bad', sentence, next: cutShort ?? why };
}

function bugReport({ id, title, status, evidence }: CheckOutcome, pngAt: CheckReportOptions['pngAt']): Block {
  const bad = evidence.cases.filter(isBad);
  const parts = bad.map((each, index): Block => {
    const { screenshot: path, log } = each;
    const part = section(
      problemOf(each),
      ...factsOf(each).map(([label, text]) => ({ kind: 'verbatim', label, text }) as const),
      path !== undefined && { kind: 'file', label: 'Screenshot', path, png: pngAt?.(path) },
      each.status === 'error' || id === STAYS_ALIVE.id ? logBlock(log) : details('Log', logBlock(log)),
    );
    const isAgain = bad.findIndex(({ message }) => message === each.message) < index;
    return isAgain ? details(`Also with ${each.name}`, part) : { ...part, tone: 'bad' };
  });
  const repeat =
    evidence.command !== '' && ({ kind: 'verbatim', label: 'Repeat', text: evidence.command } as const);
  const { word, tone } = CHECK_STATUSES[status];
  return {
    ...section(id, text([`It checks that ${title}.`], 'quiet'), ...parts, repeat),
    status: word,
    tone,
  };
}

function problemOf({ name, message, worse }: CaseOutcome): string {
  return [message, worse, name && `(${name})`].filter(Boolean).join(' ');
}

function factsOf({ steps, expected, shown }: CaseOutcome): [label: string, text: string][] {
  const facts = Object.entries({ Done: folded(steps).join('\n'), Expected: expected, Shown: shown });
  return facts.filter((fact): fact is [string, string] => Boolean(fact[1]));
}

/** Numbered, with a step that was done again and again given once. */
function folded(steps: readonly string[]): string[] {
  const starts = steps.flatMap((step, index) => (step === steps[index - 1] ? [] : index));
  return starts.map((start, index) => {
    const count = (starts[index + 1] ?? steps.length) - start;
    return `${index + 1}. ${steps[start]}${count > 1 ? ` (${count} times)` : ''}`;
  });
}

/** A known failure is a skip, as it must neither fail the run nor look like a pass. */
export function checkJunitCases(results: CheckResults, folder: string): JunitCase[] {
  const cases = results.checks.map(({ id, title, status, message, evidence }): JunitCase => {
    const bad = evidence.cases.filter(isBad);
    const details = bad.flatMap((each) => [
      problemOf(each),
      ...factsOf(each).map((fact) => fact.join(':\n')),
    ]);
    const problems = {
      pass: undefined,
      fail: {
        tag: bad.some((each) => each.status === 'fail') ? 'failure' : 'error',
        message,
        details: evidence.command ? [...details, `Repeat: ${evidence.command}`] : details,
      },
      known: { tag: 'skipped', message: `Known failure: ${message}`, details },
      skipped: { tag: 'skipped', message },
    } as const;
    return {
      id,
      title,
      durationMs: sum(evidence.cases.map(({ durationMs }) => durationMs)),
      problem: problems[status],
      attachments: bad.flatMap(({ screenshot }) => (screenshot ? `${folder}/${screenshot}` : [])),
    };
  });
  const { interrupted, failure, verdict } = results;
  const isUnsaid = interrupted || failure || (verdict === 'failed' && !cases.some(isError));
  const cause = failure?.cause ?? headline(results).next;
  return isUnsaid ? [...cases, unfinished('Every check was run', cause)] : cases;
}

const isError = ({ problem }: JunitCase): boolean => problem?.tag === 'error';
