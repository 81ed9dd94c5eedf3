import type { Command } from 'commander';
import type { E2eResults } from '../../../core/e2e/outcome.ts';
import { type E2eFrontend, generateE2e, replayE2e } from '../../library/e2e.ts';
import { generateSchema, replaySchema } from '../../library/requests.ts';
import { tallyLine } from '../../reports/e2e-wording.ts';
import { shownPath } from '../../run-files/shown-path.ts';
import { type AddCommand, EXIT } from '../command.ts';
import { e2ePrinter } from '../e2e-printer.ts';
import { withHostFlags, withScenarioFileFlag } from '../host-flags.ts';
import { print } from '../output.ts';
import { requestOf } from '../request.ts';
import { addToJobSummary } from '../verdict.ts';

const EXIT_BY_STATUS = { passed: EXIT.ok, failed: EXIT.found, error: EXIT.couldNotMeasure };
const frontend: E2eFrontend = {
  keepsFiles: true,
  onPlanWritten: (path) => print(`  Wrote ${shownPath(path)}`),
};

export const addE2eCommand: AddCommand = (program, { signal, exitWith }) => {
  const e2e = program.command('e2e').description('compile and replay plain-English scenarios');
  const subcommand = (name: string): Command =>
    withScenarioFileFlag(withHostFlags(e2e.command(name)))
      .argument('[filter]', 'only the scenarios with this in their file name')
      .option('--dir <dir>', 'the folder of NAME.scenario.md files (default: e2e, or else scenarios)');
  const wired = { signal, sinks: [e2ePrinter] };
  const conclude = (results: E2eResults): void => {
    print(tallyLine(results));
    exitWith(results.interrupted ? EXIT.interrupted : EXIT_BY_STATUS[results.status]);
  };

  subcommand('generate')
    .description('compile each scenario against the live UI into generated/NAME.commands.json')
    .option('--force', 'compile unchanged steps too')
    .action(async (filter: string | undefined, flags: object) =>
      conclude(await generateE2e(requestOf({ ...flags, ...wired, filter }, generateSchema), frontend)),
    );
  subcommand('run')
    .description('replay the compiled plans, with no model')
    .option('--ci', "write ci-summary.md and add it to the job's summary")
    .action(async (filter: string | undefined, flags: { readonly ci?: boolean }) => {
      const request = requestOf({ ...flags, ...wired, filter }, replaySchema);
      conclude(await replayE2e(request, { ...frontend, onWritten: flags.ci ? addToJobSummary : undefined }));
    });
};
