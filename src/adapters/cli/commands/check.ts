import {
  type CheckEvent,
  type CheckPlan,
  outcomeOf,
  outcomeOfDeaths,
} from '../../../core/check/check-results.ts';
import { ChatrigError } from '../../../core/errors.ts';
import type { MetricSink } from '../../../core/ports/metric-sink.ts';
import { checkValue } from '../../config/check-value.ts';
import type { Display } from '../../library/bench/invocation.ts';
import { checkBehaviour } from '../../library/check-behaviour.ts';
import { knownChecks } from '../../library/chosen-checks.ts';
import { openProject } from '../../library/project.ts';
import { type CheckRequest, checkSchema } from '../../library/requests.ts';
import { CHECK_STATUSES } from '../../reports/check-report.ts';
import { oneLine } from '../../reports/plain-text.ts';
import { paint } from '../../reports/terminal.ts';
import { withBaselineFlags } from '../baseline-flags.ts';
import { type AddCommand, EXIT } from '../command.ts';
import { repeated, wholeNumber } from '../flag-values.ts';
import { withHostFlags } from '../host-flags.ts';
import { print } from '../output.ts';
import { requestOf } from '../request.ts';
import { exitCodeOf, verdictPrinter } from '../verdict.ts';

export const addCheckCommand: AddCommand = (program, { signal, exitWith }) => {
  withBaselineFlags(withHostFlags(program.command('check')))
    .description("find a chat's behaviour bugs: lost text, a view that jumps, a Stop that does not stop")
    .option('--check <id>', 'a check to run; repeats (default: all that the config leaves on)', repeated)
    .option('--check-file <file>', 'a JS or TS module with checks of your own; repeats', repeated)
    .option('--list', 'list the checks, and run none')
    .option('--json', 'with --list, print an array of objects')
    .option('--seed <n>', "what the replies are made from (default: 1, or a saved baseline's)", wholeNumber)
    .option('--ci', "write ci-summary.md and add it to the job's summary")
    .action(async (flags: Display & { readonly list?: boolean; readonly json?: boolean }) => {
      const request = requestOf({ ...flags, signal }, checkSchema);
      if (flags.list) return print(await listOf(request, flags.json));
      if (flags.json)
        throw new ChatrigError('usage', '--json goes with --list.', {
          hint: "A run's results are in its check-results.json.",
        });
      const results = await checkBehaviour(request, {
        ...verdictPrinter(flags, true),
        progress: linePrinter,
      });
      exitWith(results.interrupted ? EXIT.interrupted : exitCodeOf(results, flags));
    });
};

async function listOf(request: CheckRequest, asJson = false): Promise<string> {
  const project = await openProject(checkValue(request, checkSchema, () => 'the flags'));
  const marks = new Map(Object.entries(project.config.checks ?? {}));
  const entries = (await knownChecks(project)).map(({ id, title }) => ({
    id,
    title,
    state: marks.get(id) ?? 'on',
  }));
  if (asJson) return JSON.stringify(entries, null, 2);
  const width = widthOf(entries);
  return entries
    .map(
      ({ id, title, state }) =>
        `${id.padEnd(width)}  ${state === 'on' ? '' : `(${state}) `}${oneLine(title)}`,
    )
    .join('\n');
}

/** Prints a line for each check as it ends. */
function linePrinter(plan: CheckPlan): MetricSink<CheckEvent> {
  return {
    async append(event) {
      if (event.kind !== 'checked' && event.kind !== 'died') return;
      const { id, status, message } =
        event.kind === 'died' ? outcomeOfDeaths([event], plan) : outcomeOf(event, plan);
      const { word, tone } = CHECK_STATUSES[status];
      print(paint(`${word.padEnd(5)}  ${id.padEnd(widthOf(plan.checks))}  ${oneLine(message)}`, tone));
    },
    close: async () => {},
  };
}

function widthOf(checks: readonly { readonly id: string }[]): number {
  return Math.max(...checks.map(({ id }) => id.length));
}
