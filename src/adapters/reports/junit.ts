import { sum } from '../../core/stats/descriptive.ts';
import { plainText } from './plain-text.ts';

/** Tells our file from another tool's. */
export const OWN_SUITE = /name="chatrig (?:e2e|check)"/;

export interface JunitCase {
  readonly id: string;
  readonly title: string;
  readonly durationMs: number;
  /** Absent for a pass. */
  readonly problem?: {
    readonly tag: 'failure' | 'error' | 'skipped';
    readonly message: string;
    readonly details?: readonly string[];
  };
  readonly output?: readonly string[];
  /** Paths, in the form that Jenkins and GitLab read. */
  readonly attachments?: readonly string[];
}

/** For a run that was cut short, which would else look green. */
export function unfinished(title: string, message = 'The run was interrupted.'): JunitCase {
  return { id: 'chatrig', title, durationMs: 0, problem: { tag: 'error', message } };
}

export function junitXml(command: string, cases: readonly JunitCase[]): string {
  const count = (tag: string): number => cases.filter(({ problem }) => problem?.tag === tag).length;
  const totals = attributes({
    name: `chatrig ${command}`,
    tests: cases.length,
    failures: count('failure'),
    errors: count('error'),
    ...(count('skipped') > 0 && { skipped: count('skipped') }),
    time: seconds(sum(cases.map(({ durationMs }) => durationMs))),
  });
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites ${totals}>`,
    `  <testsuite ${totals}>`,
    ...cases.flatMap(testCase).map((line) => `    ${line}`),
    '  </testsuite>',
    '</testsuites>\n',
  ].join('\n');
}

function testCase({ id, title, durationMs, problem, output = [], attachments = [] }: JunitCase): string[] {
  const lines = [...output, ...attachments.map((path) => `[[ATTACHMENT|${path}]]`)];
  const details = escaped(problem?.details?.join('\n') ?? '');
  return [
    `<testcase ${attributes({ classname: id, name: title, time: seconds(durationMs) })}>`,
    ...(problem
      ? [`  <${problem.tag} ${attributes({ message: problem.message })}>${details}</${problem.tag}>`]
      : []),
    `  <system-out>${escaped(lines.join('\n'))}</system-out>`,
    '</testcase>',
  ];
}

function attributes(values: Readonly<Record<string, string | number>>): string {
  return Object.entries(values)
    .map(([name, value]) => `${name}="${escaped(String(value)).replaceAll('"', '&quot;')}"`)
    .join(' ');
}

/** XML cannot hold control characters, lone surrogates or U+FFFE and U+FFFF, even escaped. */
function escaped(text: string): string {
  return plainText(text)
    .replace(/[\p{Cs}\uFFFE\uFFFF]/gu, '')
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll('>', '&gt;');
}

function seconds(ms: number): string {
  return (ms / 1000).toFixed(3);
}
