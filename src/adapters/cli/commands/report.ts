import type { Display } from '../../library/bench/invocation.ts';
import { reportSchema } from '../../library/requests.ts';
import { reportRun } from '../../library/stored-runs.ts';
import { withVerdictFlags } from '../bench-flags.ts';
import type { AddCommand } from '../command.ts';
import { requestOf } from '../request.ts';
import { exitCodeOf, verdictPrinter } from '../verdict.ts';

export const addReportCommand: AddCommand = (program, { exitWith }) => {
  withVerdictFlags(program.command('report'))
    .description("write the reports again from a run's events, and exit as its verdict says")
    .argument('<dir>', "the run's folder")
    .option('--verbose', 'show every metric, and stack traces')
    .action(async (path: string, flags: Display) => {
      exitWith(
        exitCodeOf(await reportRun(path, requestOf(flags, reportSchema), verdictPrinter(flags)), flags),
      );
    });
};
