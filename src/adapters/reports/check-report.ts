import { type CheckOutcome, type CheckResults, isBad, STAYS_ALIVE } from '../../core/check/check-results.ts';
import type { CaseOutcome } from '../../core/check/events.ts';
import { sum } from '../../core/stats/descriptive.ts';
import { type Block, details, type Report, section, type Tone, table, text } from './document.ts';
import { counted } from './figures.ts';
import { factsOf, findingBlocks, type PictureAt } from './finding-report.ts';
import { type JunitCase, unfinished } from './junit.ts';
import { describeMachine, describeSide, failureBlock, notesBlock } from './wording.ts';

export const CHECK_STATUSES: Record<CheckOutcome['status'], { word: string; tone?: Tone }> = {
  pass: { word: 'ok' },
  fail: { word: 'FAIL', tone: 'bad' },
  known: { word: 'known', tone: 'unsure' },
  advice: { word: 'advice', tone: 'unsure' },
  skipped: { word: 'skip', tone: 'quiet' },
};

interface CheckReportOptions {
  /** The terminal has had a line for each check as it ended. */
  readonly isListed?: boolean;
  readonly pictureAt?: PictureAt;
}

export function checkReport(results: CheckResults, { isListed, pictureAt }: CheckReportOptions = {}): Report {
  const { checks, baseline, failure } = results;
  const causes = {
    fail: causesOf(checks, 'fail'),
    known: causesOf(checks, 'known'),
    advice: causesOf(checks, 'advice'),
  };
  const rows = checks.map(({ id, status, message }) => ({
    cells: [id, CHECK_STATUSES[status].word, message],
    tone: CHECK_STATUSES[status].tone,
    linksTo: causes.fail.find(({ others, check }) => check.id === id || others.some(([each]) => each === id))
      ?.check.id,
  }));
  const reportsOf = (some: readonly Cause[]): Block[] =>
    checks.flatMap((check) =>
      bugReport(
        check,
        some.filter((cause) => cause.check === check),
        pictureAt,
      ),
    );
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
      ...reportsOf(causes.fail),
      details('Advice', ...reportsOf(causes.advice)),
      details('Known failures', ...reportsOf(causes.known)),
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
    idsOf('advice').length > 0 && `${idsOf('advice').length} with advice`,
    idsOf('skipped').length > 0 && `${idsOf('skipped').length} skipped`,
  ];
  const sentence = `${tally.filter(Boolean).join(', ')}.`;
  const cutShort = interrupted ? 'The run was interrupted.' : failure && 'The rest could not be checked.';
  if (verdict === 'pass') return { word: 'PASS', tone: 'good', sentence };
  if (verdict === 'broken') return { word: 'BROKEN', tone: 'bad', sentence, next: cutShort };
  const why = failed.length > 0 ? 'What failed could not be judged.' : 'Nothing was checked.';
  return { word: interrupted ? 'INTERRUPTED' : 'FAILED', tone: 'bad', sentence, next: cutShort ?? why };
}

/** A failure, and the cases that show nothing besides what it shows. */
interface Cause {
  readonly check: CheckOutcome;
  readonly first: CaseOutcome;
  readonly others: [id: string, name?: string][];
}

/** Each stands under the check that is about it, where that has found it too. */
function causesOf(checks: readonly CheckOutcome[], wanted: CheckOutcome['status']): Cause[] {
  const symptomsOf = ({ message, parts = [] }: CaseOutcome): (string | undefined)[] => [message, ...parts];
  const cases = checks.flatMap((check) =>
    check.status === wanted ? check.evidence.cases.filter(isBad).map((first) => ({ check, first })) : [],
  );
  const causes: Cause[] = [];
  for (const { check, first } of cases.sort(
    (one, other) => Number(Boolean(one.first.belongsTo)) - Number(Boolean(other.first.belongsTo)),
  )) {
    const isTold = symptomsOf(first).every((symptom) =>
      causes.some((cause) => symptomsOf(cause.first).includes(symptom)),
    );
    const same = isTold && causes.find((cause) => symptomsOf(cause.first).includes(first.message));
    if (same) same.others.push([check.id, first.name]);
    else causes.push({ check, first, others: [] });
  }
  return causes;
}

function bugReport(
  { id, title, status, evidence }: CheckOutcome,
  causes: readonly Cause[],
  pictureAt?: PictureAt,
): Block[] {
  if (causes.length === 0) return [];
  const parts = causes.map(({ first, others }): Block => {
    const also = [...new Set(others.map(([each, name]) => (each === id ? `"${name}"` : each)))];
    const sentences =
      first.parts?.filter((part) => /^[A-Z].*\.$/.test(part) && !first.expected?.includes(part)) ?? [];
    const blocks = [
      text(sentences.map((part) => `Also: ${part}`)),
      ...findingBlocks(first, pictureAt, { showsLog: first.status === 'error' || id === STAYS_ALIVE.id }),
      also.length > 0 && text([`The same shows in ${also.join(', ')}.`], 'quiet'),
    ];
    return { ...section(problemOf(first), ...blocks), tone: 'bad' };
  });
  const repeat =
    evidence.command !== '' && ({ kind: 'verbatim', label: 'Repeat', text: evidence.command } as const);
  const { word, tone } = CHECK_STATUSES[status];
  return [
    { ...section(id, text([`It checks that ${title}.`], 'quiet'), ...parts, repeat), status: word, tone },
  ];
}

function problemOf({ name, message, worse }: CaseOutcome): string {
  return [message, worse, name && `(${name})`].filter(Boolean).join(' ');
}

/** A known failure or advice is a skip, as it must neither fail the run nor look like a pass. */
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
      advice: { tag: 'skipped', message: `Advice: ${message}`, details },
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
