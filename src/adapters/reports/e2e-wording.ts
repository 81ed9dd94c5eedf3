import type { E2eProblem, E2eResults, StepOutcome } from '../../core/e2e/outcome.ts';
import { type JunitCase, unfinished } from './junit.ts';
import { oneLine } from './plain-text.ts';

const MARKS = { passed: 'ok', failed: 'FAIL', error: 'ERROR', skipped: 'skip' };
const ORIGINS = { grammar: 'compiled', model: 'compiled by the model', plan: 'unchanged' };
const LOG_LINES = 12;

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
