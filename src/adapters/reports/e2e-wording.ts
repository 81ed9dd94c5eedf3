import type { E2eProblem, E2eResults, StepOutcome } from '../../core/e2e/outcome.ts';
import { type Report, section, text } from './document.ts';
import { type JunitCase, unfinished } from './junit.ts';
import { oneLine } from './plain-text.ts';
import { notesBlock, some } from './wording.ts';

const MARKS = { passed: 'ok', failed: 'FAIL', error: 'ERROR', skipped: 'skip' };
const ORIGINS = { grammar: 'compiled', model: 'compiled by the model', plan: 'unchanged' };
const LOG_LINES = 12;
const MAX_NAMED = 5;

export function stepLine({ status, description, origin }: StepOutcome, index: number): string {
  return `${MARKS[status].padEnd(5)} ${index + 1}. ${oneLine(description)}${origin ? `  (${ORIGINS[origin]})` : ''}`;
}

export function problemLines(problem: E2eProblem, shownPath = (path: string): string => path): string[] {
  const { message, hint, dialogs = [], log, evidence = [] } = problem;
  return [
    message,
    ...(hint ? [hint] : []),
    ...dialogs.map((text) => `An open dialog says: ${text}`),
    ...(log ? ['Recent log:', ...log.split('\n').slice(-LOG_LINES)] : []),
    ...evidence.map((item) =>
      'path' in item ? `The ${item.kind}: ${shownPath(item.path)}` : `No ${item.kind}: ${item.missing}`,
    ),
  ].flatMap((text) => text.split('\n'));
}

export function tallyLine({ scenarios }: E2eResults): string {
  const passed = scenarios.filter(({ status }) => status === 'passed').length;
  return `${passed} passed, ${scenarios.length - passed} failed`;
}

/** For a job's summary. The terminal has had each step as it ended. */
export function e2eReport(results: E2eResults): Report {
  const failed = results.scenarios.filter(({ status }) => status !== 'passed');
  const names =
    failed.length > 0
      ? ` (${some(
          failed.map(({ name }) => name),
          MAX_NAMED,
        )})`
      : '';
  return {
    title: 'Chat flows',
    verdict: { word: results.verdict.toUpperCase(), sentence: `${tallyLine(results)}${names}.` },
    facts: [],
    timestamp: '',
    notices: [
      notesBlock(
        results.scenarios.flatMap(({ name, warnings }) => warnings.map((each) => `${name}: ${each}`)),
      ),
    ],
    body: failed.map(({ name, status, steps, problem }) =>
      section(
        name,
        text(steps.flatMap((step, index) => (step.status === status ? stepLine(step, index) : []))),
        text(problem ? problemLines({ ...problem, log: undefined, evidence: [] }) : []),
      ),
    ),
  };
}

export function e2eJunitCases({ scenarios, interrupted }: E2eResults): JunitCase[] {
  const cases = scenarios.map(
    ({ name, title, status, durationMs, steps, warnings, problem }): JunitCase => ({
      id: name,
      title,
      durationMs,
      problem: problem && {
        tag: status === 'error' ? 'error' : 'failure',
        message: problem.message,
        details: [
          ...steps.flatMap((step, index) => (step.status === status ? stepLine(step, index) : [])),
          ...problemLines(problem),
        ],
      },
      output: [...steps.map(stepLine), ...warnings.map((warning) => `Warning: ${warning}`)],
      attachments: problem?.evidence?.flatMap((item) => ('path' in item ? item.path : [])),
    }),
  );
  return interrupted ? [...cases, unfinished('Every scenario was run')] : cases;
}
