// The commands that play into a chat and give a verdict.
import { createInterface } from 'node:readline/promises';
import { RunTally } from '../../../core/bench/run-tally.ts';
import { ChatrigError } from '../../../core/errors.ts';
import { BENCH, BISECT, CHECK, EXPLORE, GENERATE, LEAK, REPLAY, RESUME } from '../../config/options.ts';
import { resumeBench } from '../../library/bench/resume-bench.ts';
import { startBench } from '../../library/bench/start-bench.ts';
import { resumeBisect, startBisect } from '../../library/bisect.ts';
import { check } from '../../library/check.ts';
import { generateE2e, replayE2e } from '../../library/e2e.ts';
import { explore } from '../../library/explore.ts';
import type { Display } from '../../library/frontend.ts';
import { invocationOf } from '../../library/invocation.ts';
import { checkLeaks } from '../../library/leak.ts';
import { tallyLine } from '../../reports/e2e-wording.ts';
import { readEventLog, runFolderAt } from '../../run-files/event-log.ts';
import { BENCH_RUN, type RunResults } from '../../run-files/run-kinds.ts';
import { type AddCommand, commandWith, requestOf } from '../command.ts';
import { EXIT, print, tell } from '../output.ts';
import { exitCodeOf, terminalFor } from '../terminal.ts';
import { checkList } from './lists.ts';

/** Besides those that only go into the request. */
interface Flags extends Display {
  readonly resume?: string;
  readonly force?: boolean;
  readonly good?: string;
  readonly list?: boolean;
  readonly json?: boolean;
}

export const addRunCommands: AddCommand = (program, { signal, exitWith }) => {
  const conclude = (results: RunResults, flags: Flags): void =>
    exitWith(exitCodeOf(results, flags, EXIT.interrupted));

  commandWith(
    program,
    'check',
    "find a chat's behaviour bugs: lost text, a view that jumps, a Stop that does not stop",
    CHECK,
  )
    .option('--list', 'list the checks, and run none')
    .option('--json', 'with --list, print an array of objects')
    .action(async (flags: Flags) => {
      const request = requestOf(CHECK, flags, signal);
      if (flags.list) return print(await checkList(request, flags.json));
      const hint = "A run's results are in its check-results.json.";
      if (flags.json) throw new ChatrigError('usage', '--json goes with --list.', { hint });
      conclude(await check(request, terminalFor(flags)), flags);
    });

  commandWith(
    program,
    'explore',
    'find the bugs that no check was written for, in made-up sequences of actions',
    EXPLORE,
  ).action(async (flags: Flags) =>
    conclude(await explore(requestOf(EXPLORE, flags, signal), terminalFor(flags)), flags),
  );

  commandWith(program, 'bench', 'measure a build, and compare it with a baseline if there is one', RESUME)
    .option('--no-cache', 'measure the baseline afresh (the default)')
    .option('--resume <path>', 'go on with an earlier run: its folder or its results.json')
    .option('--fail-on-inconclusive', 'exit 1 when the verdict is inconclusive')
    .action(async (given: Flags) => {
      const { resume } = given;
      const flags = { ...(resume !== undefined && (await displayOfRun(resume))), ...given };
      const terminal = {
        ...terminalFor(flags),
        confirmModes: (problem: string) => confirmModes(problem, flags, signal),
      };
      const started =
        resume === undefined
          ? startBench(requestOf(BENCH, flags.ci ? { ...flags, cache: false } : flags, signal), terminal)
          : resumeBench(resume, requestOf(RESUME, flags, signal), terminal);
      conclude(await started, flags);
    });

  commandWith(program, 'leak', 'check a build for memory leaks, and name what leaks', LEAK).action(
    async (flags: Flags) =>
      conclude(await checkLeaks(requestOf(LEAK, flags, signal), terminalFor(flags)), flags),
  );

  const e2e = program.command('e2e').description('compile and replay plain-English scenarios');
  const subcommands = [
    [
      'generate',
      'compile each scenario against the live UI into generated/NAME.commands.json',
      GENERATE,
      generateE2e,
    ],
    ['run', 'replay the compiled plans, with no model', REPLAY, replayE2e],
  ] as const;
  for (const [name, description, table, start] of subcommands)
    commandWith(e2e, name, description, table)
      .argument('[filter]', 'only the scenarios with this in their file name')
      .action(async (filter: string | undefined, flags: Flags) => {
        // The terminal has had each step as it ended.
        const terminal = { ...terminalFor(flags), onReport: undefined };
        const results = await start({ ...requestOf(table, flags, signal), filter }, terminal);
        print(tallyLine(results));
        conclude(results, flags);
      });

  commandWith(program, 'bisect', 'find the first commit with a regression, and the function', BISECT)
    .option('--resume <dir>', 'go on with an earlier bisection')
    .action(async (flags: Flags) => {
      const { good, resume } = flags;
      const [request, terminal] = [requestOf(BISECT, flags, signal), terminalFor(flags)];
      if (resume !== undefined) return conclude(await resumeBisect(resume, request, terminal), flags);
      if (good !== undefined) return conclude(await startBisect({ ...request, good }, terminal), flags);
      throw new ChatrigError('usage', 'bisect needs a commit without the regression.', {
        hint: 'Give it as --good REF.',
      });
    });
};

async function displayOfRun(path: string): Promise<Display> {
  return invocationOf(new RunTally(await readEventLog(runFolderAt(path), BENCH_RUN.fact)).plan).display;
}

/** A dev build is slower than a packaged one whatever the change, so the user must mean to compare them. */
async function confirmModes(problem: string, flags: Flags, signal: AbortSignal): Promise<void> {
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
