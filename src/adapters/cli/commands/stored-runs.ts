import type { OptionTable } from '../../config/option.ts';
import { COMPARE, MERGE, REPORT } from '../../config/options.ts';
import type { Display } from '../../library/frontend.ts';
import { compareResults, mergeRuns, reportRun } from '../../library/stored-runs.ts';
import { type AddCommand, commandWith, requestOf } from '../command.ts';
import { exitCodeOf, terminalFor } from '../terminal.ts';

export const addStoredRunCommands: AddCommand = (program, { exitWith }) => {
  const command = (name: string, description: string, table: OptionTable) =>
    commandWith(program, name, description, { ...table, ...REPORT }).option(
      '--fail-on-inconclusive',
      'exit 1 when the verdict is inconclusive',
    );

  command('compare', 'judge two saved results', COMPARE)
    .argument('<baseline>', "a results or baseline file, chatrig's or upstream's")
    .argument('<test>', 'the same, of the build under test')
    .action(async (baseline: string, test: string, flags: Display) => {
      const terminal = { ...terminalFor(flags), keepsFiles: flags.ci };
      exitWith(exitCodeOf(await compareResults(baseline, test, requestOf(COMPARE, flags), terminal), flags));
    });

  command('merge', 'join the shards of a run into one verdict', MERGE)
    .argument('<dirs...>', 'the folder of each shard')
    .action(async (paths: string[], flags: Display) =>
      exitWith(exitCodeOf(await mergeRuns(paths, requestOf(MERGE, flags), terminalFor(flags)), flags)),
    );

  command('report', "write the reports again from a run's events, and exit as its verdict says", REPORT)
    .argument('<dir>', "the run's folder")
    .action(async (path: string, flags: Display) =>
      exitWith(exitCodeOf(await reportRun(path, requestOf(REPORT, flags), terminalFor(flags)), flags)),
    );
};
