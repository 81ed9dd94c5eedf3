import { join } from 'node:path';
import { ChatrigError } from '../../../core/errors.ts';
import type { Display } from '../../library/bench/invocation.ts';
import { type BisectFrontend, resumeBisect, startBisect } from '../../library/bisect.ts';
import { bisectSchema } from '../../library/requests.ts';
import { bisectReport, described, findingOf } from '../../reports/bisect-report.ts';
import { renderTerminal } from '../../reports/terminal.ts';
import { shownPath } from '../../run-files/shown-path.ts';
import { BenchProgressSink } from '../../sinks/bench-progress-sink.ts';
import { ProgressDisplay } from '../../sinks/progress-display.ts';
import { quoted } from '../../system/quoted.ts';
import { withCostFlags, withThresholdFlag } from '../bench-flags.ts';
import { type AddCommand, EXIT } from '../command.ts';
import { withHostFlags, withScenarioFlags } from '../host-flags.ts';
import { print, tell } from '../output.ts';
import { requestOf } from '../request.ts';
import { exitCodeOf } from '../verdict.ts';

interface BisectFlags extends Display {
  readonly good?: string;
  readonly resume?: string;
  readonly config?: string;
}

export const addBisectCommand: AddCommand = (program, { signal, exitWith }) => {
  const command = program
    .command('bisect')
    .description('find the first commit with a regression, and the function')
    .option('--good <ref>', 'a commit, branch or tag without the regression')
    .option('--bad <ref>', 'one with it (default: HEAD)')
    .option('--resume <dir>', 'go on with an earlier bisection');
  withThresholdFlag(withCostFlags(withScenarioFlags(withHostFlags(command)))).action(
    async (flags: BisectFlags) => {
      const { good, resume, config } = flags;
      if ((good ?? resume) === undefined)
        throw new ChatrigError('usage', 'bisect needs a commit without the regression.', {
          hint: 'Give it as --good REF.',
        });
      const request = requestOf({ ...flags, signal }, bisectSchema);
      const results = await (resume === undefined
        ? startBisect(request, frontendFor(flags))
        : resumeBisect(resume, { ...request, config }, frontendFor(flags)));
      exitWith(results.interrupted ? EXIT.interrupted : exitCodeOf(results, flags));
    },
  );
};

function frontendFor({ verbose }: Display): BisectFrontend {
  return {
    keepsFiles: true,
    progress: (...run) => new BenchProgressSink(new ProgressDisplay(process.stderr), ...run, verbose),
    onProgress({ steps, focus }, folder) {
      const step = steps.at(-1);
      tell(
        step
          ? `${described(step.commit)} is ${[step.status, findingOf(step, focus)].filter(Boolean).join(': ')}`
          : `If it is stopped, go on with: chatrig bisect --resume ${quoted(shownPath(folder))}`,
      );
    },
    onResults: (results, { folder }) =>
      print(`\n${renderTerminal(bisectReport(results, folder && shownPath(folder)))}`),
    onWritten: async (folder) => print(`Report: ${shownPath(join(folder, 'report.html'))}`),
  };
}
