import type { E2eEvent } from '../../core/e2e/outcome.ts';
import type { MetricSink } from '../../core/ports/metric-sink.ts';
import { problemLines, stepLine } from '../reports/e2e-wording.ts';
import { oneLine, plainText } from '../reports/plain-text.ts';
import { heading, paint } from '../reports/terminal.ts';
import { shownPath } from '../run-files/shown-path.ts';
import { print } from './output.ts';

const TONES = { passed: undefined, failed: 'bad', error: 'bad', skipped: 'quiet' } as const;

/** Prints a line for each step as it ends. */
export const e2ePrinter: MetricSink<E2eEvent> = {
  async append(event) {
    switch (event.type) {
      case 'scenario-started':
        return print(`${heading(event.name)}  ${oneLine(event.title)}`);
      case 'step-ended':
        return print(`  ${paint(stepLine(event.step, event.index), TONES[event.step.status])}`);
      case 'warning':
        return print(`  ${paint(`Warning: ${oneLine(event.message)}`, 'unsure')}`);
      case 'scenario-ended': {
        const { problem, steps } = event.outcome;
        if (!problem) return print(steps.length === 0 ? '  The plan is up to date.\n' : '');
        const [first, ...rest] = problemLines(problem, shownPath).map(plainText);
        return print([paint(`FAILED: ${first}`, 'bad'), ...rest].map((line) => `  ${line}\n`).join(''));
      }
    }
  },
  close: async () => {},
};
