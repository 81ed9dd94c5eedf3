import { randomInt } from 'node:crypto';
import { resolve } from 'node:path';
import { samplingUpTo } from '../../../core/bench/defaults.ts';
import type { BenchPlan, Sampling } from '../../../core/bench/events.ts';
import { type BaselineSource, openRun } from '../../../core/bench/open-run.ts';
import { FIRST_LAUNCHES } from '../../../core/bench/schedule.ts';
import { messageOf } from '../../../core/errors.ts';
import type { Json } from '../../../core/scenario/scenario.ts';
import { type Config, loadConfig } from '../../config/load-config.ts';
import { BaselineCache } from '../../run-files/baseline-cache.ts';
import { thisMachine } from '../../system/this-machine.ts';
import type { ExitCode } from '../command.ts';
import { inRunFolder } from '../in-run-folder.ts';
import { tell } from '../output.ts';
import { checkBaselineFlags, confirmModes, savedBaseline } from './baseline-checks.ts';
import { type BenchFlags, chosenRule } from './bench-flags.ts';
import { benchScenarios } from './bench-scenarios.ts';
import { liveSides } from './bench-sides.ts';
import { execute } from './execute.ts';

/** Starts a new run. Whatever can be refused is refused before anything is launched. */
export async function startBench(flags: BenchFlags, signal: AbortSignal): Promise<ExitCode> {
  checkBaselineFlags(flags);
  const config = await loadConfig(flags.config);
  const { scenarios, planned, shard, askedByName } = await benchScenarios(flags, config);
  const saved = await savedBaseline(flags);
  const sides = await liveSides(flags, config, signal);
  const baseline = sides.baseline?.subject;
  // Upstream's files do not always say what kind of build they measured.
  const knownMode = baseline ?? (saved?.fromUpstream ? undefined : saved);
  if (knownMode) await confirmModes(sides.test.subject, knownMode, flags, signal);

  const plan: Omit<BenchPlan, 'baseline'> = {
    timestamp: new Date().toISOString(),
    machine: thisMachine(),
    test: sides.test.subject,
    scenarios: planned,
    shard,
    sampling: samplingOf(flags, config, (baseline ?? saved) !== undefined),
    rule: chosenRule(flags, config),
    cold: flags.cold === true,
    cpuThrottle: flags.cpuThrottle ?? 1,
    seed: randomInt(2 ** 31),
    invocation: { cwd: resolve(), flags: { ...flags, config: config.path } as Json },
  };
  const usesCache = flags.cache && !flags.ci && baseline;
  if (usesCache && !baseline.build.released)
    tell(`${baseline.build.label} is not a released version, so it is not cached.`);
  const context = [config.surface, config.mock, config.workspace];
  const cache = usesCache && baseline.build.released ? new BaselineCache(baseline, plan, context) : undefined;
  const source: BaselineSource | undefined = baseline
    ? { live: baseline, cached: await cache?.load(planned) }
    : saved && { saved, adding: flags.saveBaseline };
  const opening = openRun(plan, source, askedByName);

  return inRunFolder(flags.out, async (folder) => {
    const job = { flags, config, sides, scenarios, askedByName, folder, earlier: [], opening, signal };
    const { results, exitCode } = await execute(job);
    // The verdict's exit code matters more than the time that the cache would save.
    if (results.baseline)
      await cache?.store(results.baseline).catch((error) => tell(`Not cached: ${messageOf(error)}`));
    return exitCode;
  });
}

function samplingOf(flags: BenchFlags, { perfRegression }: Config, hasBaseline: boolean): Sampling {
  const runs = flags.runs ?? (flags.maxRuns === undefined ? perfRegression?.runsPerScenario : undefined);
  if (runs !== undefined) return { runs };
  const { count, maxEach } = FIRST_LAUNCHES.unpaired;
  // A saved baseline cannot be topped up, and limits every comparison that is made with it.
  if (flags.saveBaseline && flags.maxRuns === undefined && flags.baselineBuild === undefined)
    return { runs: count * maxEach };
  return samplingUpTo(flags.maxRuns ?? perfRegression?.maxRuns, hasBaseline);
}
