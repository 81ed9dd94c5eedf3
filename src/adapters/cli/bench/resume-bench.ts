import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { BenchEvent, Sampling } from '../../../core/bench/events.ts';
import { resumeRun } from '../../../core/bench/resume-run.ts';
import { RunTally } from '../../../core/bench/run-tally.ts';
import { nextInterimTest } from '../../../core/bench/schedule.ts';
import { canonicalJson } from '../../../core/canonical-json.ts';
import { ChatrigError } from '../../../core/errors.ts';
import { suggestNearest } from '../../../core/nearest.ts';
import { loadConfig } from '../../config/load-config.ts';
import { benchEventSchema } from '../../run-files/bench-event-schema.ts';
import { readEventLog, runFolderAt, writeEventLog } from '../../run-files/event-log.ts';
import { claimRunFolder } from '../../run-files/run-folder.ts';
import { thisMachine } from '../../system/this-machine.ts';
import type { ExitCode } from '../command.ts';
import { tell } from '../output.ts';
import { checkBaselineFlags } from './baseline-checks.ts';
import { type BenchFlags, chosenRule, invocationOf } from './bench-flags.ts';
import { benchScenarios } from './bench-scenarios.ts';
import { liveSides } from './bench-sides.ts';
import { execute } from './execute.ts';

/** What a finished run gets more of when `--runs` does not say. */
const DEFAULT_EXTENSION = 5;

/** Goes on with an earlier run, under its own flags. Flags given now win, if they change nothing that was measured. */
export async function resumeBench(path: string, given: BenchFlags, signal: AbortSignal): Promise<ExitCode> {
  const source = runFolderAt(resolve(path));
  const { path: folder, release } = claimRunFolder(source);
  try {
    if (given.out !== undefined && resolve(given.out) !== folder) {
      throw new ChatrigError(
        'usage',
        'A resumed run is written to its own folder, so it takes no other --out.',
        {
          hint: 'To keep the run as it is now, copy its folder and resume the copy.',
        },
      );
    }
    return await resumeIn(folder, await readEventLog(folder, benchEventSchema), given, signal);
  } finally {
    release();
  }
}

async function resumeIn(
  folder: string,
  earlier: BenchEvent[],
  given: BenchFlags,
  signal: AbortSignal,
): Promise<ExitCode> {
  const run = new RunTally(earlier);
  const { plan } = run;
  const { cwd, flags: then } = invocationOf(plan);
  refuseChangedFlags(given, then);
  // The run's paths are relative to where it was started.
  if (cwd !== undefined && existsSync(cwd)) process.chdir(cwd);
  const flags = { ...then, ...given, scenario: then.scenario, blame: then.blame !== false && given.blame };
  checkBaselineFlags(flags);
  const config = await loadConfig(flags.config);
  // A threshold picked after seeing the samples would let any run pass or fail.
  if (canonicalJson(chosenRule(flags, config)) !== canonicalJson(plan.rule)) {
    throw new ChatrigError('usage', 'Cannot resume: the thresholds have changed.', {
      hint: 'Put them back, or judge the samples anew with `chatrig compare`.',
    });
  }
  const all = await benchScenarios(flags, config);
  const ids = given.scenario ?? plan.scenarios.map(({ id }) => id);
  const planned = ids.map((id) => {
    const found = all.planned.find((scenario) => scenario.id === id);
    if (found) return found;
    const hint = suggestNearest(
      id,
      all.planned.map((scenario) => scenario.id),
    );
    throw new ChatrigError('usage', `Cannot resume: the run's files and flags give no scenario "${id}".`, {
      hint,
    });
  });

  const sides = await liveSides(flags, config, signal);
  const stored = plan.baseline?.live ? undefined : plan.baseline;
  const now = {
    test: sides.test.subject,
    baseline: sides.baseline ? { ...sides.baseline.subject, live: true } : stored,
    cold: flags.cold === true,
    cpuThrottle: flags.cpuThrottle ?? 1,
    scenarios: planned,
  };
  const opening = resumeRun(earlier, now, samplingOf(given, run, ids));
  if (canonicalJson(thisMachine()) !== canonicalJson(plan.machine)) {
    opening.push({ type: 'warning', message: 'The run was resumed on another machine.' });
  }
  // This drops a last line that a kill cut short, so that the next one does not run into it.
  await writeEventLog(folder, earlier);
  const scenarios = all.scenarios.filter(({ id }) => ids.includes(id));
  const job = {
    flags,
    config,
    sides,
    scenarios,
    askedByName: all.askedByName,
    folder,
    earlier,
    opening,
    signal,
  };
  return (await execute(job)).exitCode;
}

function refuseChangedFlags(given: BenchFlags, then: BenchFlags): void {
  const name = (['shard', 'scale', 'baseline'] as const).find(
    (each) => given[each] !== undefined && canonicalJson(given[each]) !== canonicalJson(then[each]),
  );
  if (name === undefined) return;
  throw new ChatrigError('usage', `Cannot resume with another --${name} than the run has.`, {
    hint: 'Leave it out, or start a new run.',
  });
}

function samplingOf(given: BenchFlags, run: RunTally, ids: readonly string[]): Sampling | undefined {
  if (given.runs !== undefined) return { runs: given.runs };
  if (given.maxRuns !== undefined) return { maxRuns: given.maxRuns };
  const isUnfinished =
    run.endings.at(-1) !== 'finished' || ids.some((id) => nextInterimTest(run.scenario(id), run.plan));
  if (isUnfinished) return undefined;
  tell(`That run was finished, so it gets ${DEFAULT_EXTENSION} more runs. --runs sets how many.`);
  return { runs: DEFAULT_EXTENSION };
}
