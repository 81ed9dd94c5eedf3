import { createInterface } from 'node:readline/promises';
import { RunTally } from '../../../core/bench/run-tally.ts';
import { ChatrigError } from '../../../core/errors.ts';
import type { BenchFrontend } from '../../library/bench/bench-setup.ts';
import { type Display, invocationOf } from '../../library/bench/invocation.ts';
import { resumeBench } from '../../library/bench/resume-bench.ts';
import { startBench } from '../../library/bench/start-bench.ts';
import { benchSchema, resumeSchema } from '../../library/requests.ts';
import { benchEventSchema } from '../../run-files/bench-event-schema.ts';
import { readEventLog, runFolderAt } from '../../run-files/event-log.ts';
import { BenchProgressSink } from '../../sinks/bench-progress-sink.ts';
import { ProgressDisplay } from '../../sinks/progress-display.ts';
import { withBenchFlags } from '../bench-flags.ts';
import { type AddCommand, EXIT } from '../command.ts';
import { tell } from '../output.ts';
import { requestOf } from '../request.ts';
import { exitCodeOf, verdictPrinter } from '../verdict.ts';

/** Besides those that only go into the request. */
interface BenchFlags extends Display {
  readonly resume?: string;
  readonly config?: string;
  readonly cache?: boolean;
  readonly force?: boolean;
}

export const addBenchCommand: AddCommand = (program, { signal, exitWith }) => {
  withBenchFlags(program.command('bench'))
    .description('measure a build, and compare it with a baseline if there is one')
    .action(async (given: BenchFlags) => {
      const { resume, config } = given;
      const flags = { ...(resume !== undefined && (await displayOfRun(resume))), ...given, signal };
      const { ci, failOnInconclusive, verbose } = flags;
      const frontend: BenchFrontend = {
        ...verdictPrinter(flags),
        display: { ci, failOnInconclusive, verbose },
        confirmModes: (problem) => confirmModes(problem, flags, signal),
        progress: (...run) => new BenchProgressSink(new ProgressDisplay(process.stderr), ...run, verbose),
      };
      const results = await (resume === undefined
        ? startBench(requestOf({ ...flags, cache: flags.cache && !ci }, benchSchema), frontend)
        : resumeBench(resume, { ...requestOf(flags, resumeSchema), config }, frontend));
      exitWith(results.interrupted ? EXIT.interrupted : exitCodeOf(results, flags));
    });
};

async function displayOfRun(path: string): Promise<Display> {
  return invocationOf(new RunTally(await readEventLog(runFolderAt(path), benchEventSchema)).plan).display;
}

/** A dev build is slower than a packaged one whatever the change, so the user must mean to compare them. */
async function confirmModes(problem: string, flags: BenchFlags, signal: AbortSignal): Promise<void> {
  if (flags.force) return;
  if (flags.ci) return tell(problem);
  const hint = 'Compare like with like (--production-build packages a checkout), or add --force.';
  if (!process.stdin.isTTY) throw new ChatrigError('usage', problem, { hint });
  tell(problem);
  const terminal = createInterface({ input: process.stdin, output: process.stderr, terminal: false });
  const answer = await terminal
    .question('Compare them all the same? [y/N] ', { signal })
    .finally(() => terminal.close());
  if (!/^y/i.test(answer)) throw new ChatrigError('usage', 'Nothing was measured.', { hint });
}
