import { Option } from 'commander';
import { DEFAULT_THRESHOLD_MB } from '../../../core/leak/events.ts';
import type { Display } from '../../library/bench/invocation.ts';
import { checkLeaks } from '../../library/check-leaks.ts';
import { leakSchema } from '../../library/requests.ts';
import { LeakProgressSink } from '../../sinks/leak-progress-sink.ts';
import { ProgressDisplay } from '../../sinks/progress-display.ts';
import { withBaselineFlags } from '../baseline-flags.ts';
import { type AddCommand, EXIT } from '../command.ts';
import { numberFrom, wholeNumber } from '../flag-values.ts';
import { withHostFlags, withScenarioFlags } from '../host-flags.ts';
import { requestOf } from '../request.ts';
import { exitCodeOf, verdictPrinter } from '../verdict.ts';

export const addLeakCommand: AddCommand = (program, { signal, exitWith }) => {
  const iterations = new Option(
    '--iterations <n>',
    'exactly this many cycles of work, new chat, measure (default: until decided, 5 to 30)',
  );
  const { cycle, message } = DEFAULT_THRESHOLD_MB;
  withBaselineFlags(withScenarioFlags(withHostFlags(program.command('leak'))))
    .description('check a build for memory leaks, and name what leaks')
    .addOption(iterations.argParser(wholeNumber).conflicts('messages'))
    .option('-n, --messages <n>', 'instead, send this many messages in one conversation', wholeNumber)
    .option(
      '--threshold <mb>',
      `how much a heap may grow: MB in all (default: ${cycle}), or with --messages MB a message (default: ${message})`,
      numberFrom(0.001, '10'),
    )
    .option('--whole', 'play the long built-in scenarios in full, as is done for those named with --scenario')
    .option('--heap-snapshots', 'name what grows even if it is no leak, and keep the snapshots')
    .option('--ci', "write ci-summary.md and add it to the job's summary")
    .action(async (flags: Display & { readonly threshold?: number }) => {
      const results = await checkLeaks(
        requestOf({ ...flags, thresholdMB: flags.threshold, signal }, leakSchema),
        {
          ...verdictPrinter(flags),
          progress: ({ mode }) => new LeakProgressSink(new ProgressDisplay(process.stderr), mode),
        },
      );
      exitWith(results.interrupted ? EXIT.interrupted : exitCodeOf(results, flags));
    });
};
