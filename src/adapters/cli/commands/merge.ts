import type { Display } from '../../library/bench/invocation.ts';
import { mergeSchema } from '../../library/requests.ts';
import { mergeRuns } from '../../library/stored-runs.ts';
import { withVerdictFlags } from '../bench-flags.ts';
import type { AddCommand } from '../command.ts';
import { requestOf } from '../request.ts';
import { exitCodeOf, verdictPrinter } from '../verdict.ts';

export const addMergeCommand: AddCommand = (program, { exitWith }) => {
  withVerdictFlags(program.command('merge'))
    .description('join the shards of a run into one verdict')
    .argument('<dirs...>', 'the folder of each shard')
    .option('--out <dir>', 'where to write (default: .chatrig/TIMESTAMP)')
    .option('--verbose', 'show every metric, and stack traces')
    .action(async (paths: string[], flags: Display) => {
      exitWith(
        exitCodeOf(await mergeRuns(paths, requestOf(flags, mergeSchema), verdictPrinter(flags)), flags),
      );
    });
};
