import type { Display } from '../../library/bench/invocation.ts';
import { compareSchema } from '../../library/requests.ts';
import { compareResults } from '../../library/stored-runs.ts';
import { withThresholdFlag, withVerdictFlags } from '../bench-flags.ts';
import type { AddCommand } from '../command.ts';
import { requestOf } from '../request.ts';
import { exitCodeOf, verdictPrinter } from '../verdict.ts';

export const addCompareCommand: AddCommand = (program, { exitWith }) => {
  withVerdictFlags(withThresholdFlag(program.command('compare')))
    .description('judge two saved results')
    .argument('<baseline>', "a results or baseline file, chatrig's or upstream's")
    .argument('<test>', 'the same, of the build under test')
    .option('--config <file>', 'the config that gives the thresholds')
    .option('--out <dir>', 'also write the results and reports there')
    .option('--verbose', 'show every metric, and stack traces')
    .action(async (baseline: string, test: string, flags: Display) => {
      const frontend = { ...verdictPrinter(flags), keepsFiles: flags.ci };
      exitWith(
        exitCodeOf(await compareResults(baseline, test, requestOf(flags, compareSchema), frontend), flags),
      );
    });
};
