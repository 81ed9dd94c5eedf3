import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { generatePlans } from '../../../core/e2e/generate-plans.ts';
import type { E2eResults } from '../../../core/e2e/outcome.ts';
import type { E2ePlan } from '../../../core/e2e/plan.ts';
import { replayPlans } from '../../../core/e2e/replay-plans.ts';
import type { E2ePorts, E2eRequest } from '../../../core/e2e/scenario-run.ts';
import { type Config, loadConfig } from '../../config/load-config.ts';
import { stepCompilerFor } from '../../e2e/compilers/step-compiler-for.ts';
import {
  type FolderOptions,
  readE2eFolder,
  readingToGenerate,
  writeE2ePlan,
} from '../../e2e/scenario-folder.ts';
import { inWorldOf } from '../../e2e/world/in-world-of.ts';
import { MockServerLlm } from '../../mock-server/mock-server-llm.ts';
import { tallyLine } from '../../reports/e2e-wording.ts';
import { checkWritable } from '../../run-files/run-folder.ts';
import { writeE2eResults } from '../../run-files/write-results.ts';
import { SystemClock } from '../../system/system-clock.ts';
import { EXIT, type ExitCode } from '../command.ts';
import { chosenBuild, chosenSettings, type HostFlags, hostOptions } from '../host-flags.ts';
import { inRunFolder } from '../in-run-folder.ts';
import { print, shownPath, tell } from '../output.ts';
import { knownScenarios, type ScenarioFlags } from '../scenario-flags.ts';
import { e2ePrinter } from './e2e-printer.ts';

export interface E2eFlags extends HostFlags, ScenarioFlags {
  readonly dir?: string;
  readonly force?: boolean;
}

type Job = (
  ports: E2ePorts,
  request: E2eRequest & { readonly outDir: string },
  setting: { readonly config: Config; readonly dir: string },
) => Promise<E2eResults>;

export function startReplay(
  filter: string | undefined,
  flags: E2eFlags,
  signal: AbortSignal,
): Promise<ExitCode> {
  return start(flags, { filter }, signal, async (ports, request) => {
    const results = await replayPlans(ports, request);
    tell(`JUnit: ${shownPath(await writeE2eResults(request.outDir, results))}`);
    return results;
  });
}

export function startGenerating(
  filter: string | undefined,
  flags: E2eFlags,
  signal: AbortSignal,
): Promise<ExitCode> {
  const { force } = flags;
  return start(flags, readingToGenerate(filter, force), signal, (ports, request, { config, dir }) => {
    checkWritable(dir);
    const compiler = config.e2e?.compiler && stepCompilerFor(config.e2e.compiler, config.folder);
    const savePlan = async (name: string, plan: E2ePlan): Promise<void> =>
      print(`  Wrote ${shownPath(await writeE2ePlan(dir, name, plan))}`);
    return generatePlans({ ...ports, compiler, savePlan }, { ...request, force });
  });
}

/** Wires the real adapters to a job. Every file is read before anything is launched. */
async function start(
  flags: E2eFlags,
  reading: FolderOptions,
  signal: AbortSignal,
  job: Job,
): Promise<ExitCode> {
  const config = await loadConfig(flags.config);
  const dir = chosenFolder(flags, config);
  const scenarios = await readE2eFolder(dir, reading);
  const replies = await knownScenarios(flags, config);
  const { name, cwd } = chosenBuild(flags, config);
  const clock = new SystemClock();
  const llm = new MockServerLlm({ ...config.mock, clock });
  const settings = chosenSettings(flags, config);
  const request = {
    scenarios,
    replies,
    settings,
    signal,
    stepTimeoutSeconds: config.e2e?.stepTimeoutSeconds,
  };
  const results = await inWorldOf(
    dir,
    name,
    { ...(await hostOptions(flags, config)), cwd, clock },
    (driver) =>
      inRunFolder(flags.out, (outDir) =>
        job({ driver, llm, clock, sinks: [e2ePrinter] }, { ...request, outDir }, { config, dir }),
      ),
  );
  if (results.interrupted)
    tell(`Interrupted after ${results.scenarios.length} of ${scenarios.length} scenarios.`);
  print(tallyLine(results));
  return exitCodeOf(results);
}

function chosenFolder(flags: E2eFlags, config: Config): string {
  if (flags.dir !== undefined) return flags.dir;
  const inConfig = (path: string): string => shownPath(resolve(config.folder, path));
  if (config.e2e?.dir !== undefined) return inConfig(config.e2e.dir);
  return ['e2e', 'scenarios'].map(inConfig).find(existsSync) ?? inConfig('e2e');
}

function exitCodeOf({ status, interrupted }: E2eResults): ExitCode {
  if (interrupted) return EXIT.interrupted;
  return { passed: EXIT.ok, failed: EXIT.found, error: EXIT.couldNotMeasure }[status];
}
