import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { resultsOf } from '../../../core/bench/results/results-of.ts';
import { RunTally } from '../../../core/bench/run-tally.ts';
import { benchEventSchema } from '../../run-files/bench-event-schema.ts';
import { readEventLog, runFolderAt } from '../../run-files/event-log.ts';
import { type VerdictFlags, withVerdictFlags } from '../bench/bench-flags.ts';
import { publish } from '../bench/publish.ts';
import type { AddCommand } from '../command.ts';

export const addReportCommand: AddCommand = (program, { exitWith }) => {
  withVerdictFlags(program.command('report'))
    .description("write the reports again from a run's events, and exit as its verdict says")
    .argument('<dir>', "the run's folder")
    .option('--verbose', 'show every metric, and stack traces')
    .action(async (path: string, flags: VerdictFlags) => {
      const folder = runFolderAt(path);
      const summary = existsSync(join(folder, 'ci-summary.md'));
      const run = new RunTally(await readEventLog(folder, benchEventSchema));
      const resumable = run.plan.invocation !== undefined && run.endings.length === 1;
      exitWith(await publish(resultsOf(run), { ...flags, folder, resumable, summary }));
    });
};
