import type { z } from 'zod';
import { generatePlans } from '../../core/e2e/generate-plans.ts';
import type { E2eResults } from '../../core/e2e/outcome.ts';
import type { E2ePlan } from '../../core/e2e/plan.ts';
import { replayPlans } from '../../core/e2e/replay-plans.ts';
import type { E2ePorts, E2eRequest } from '../../core/e2e/scenario-run.ts';
import type { HostDriver } from '../../core/ports/host-driver.ts';
import { withBuiltIns } from '../../core/scenario/built-in/index.ts';
import { checkValue } from '../config/check-value.ts';
import { stepCompilerFor } from '../e2e/compilers/step-compiler-for.ts';
import {
  type FolderOptions,
  readE2eFolder,
  readingToGenerate,
  writeE2ePlan,
} from '../e2e/scenario-folder.ts';
import { MockServerLlm } from '../mock-server/mock-server-llm.ts';
import { checkWritable } from '../run-files/run-folder.ts';
import { writeE2eResults } from '../run-files/write-results.ts';
import { SystemClock } from '../system/system-clock.ts';
import { generateSchema, replaySchema } from './option-schemas.ts';
import type { GenerateE2eOptions, ReplayE2eOptions } from './options.ts';
import { inFolder, isDriver, realBuildOf, scenariosOf } from './run-setup.ts';

export async function replayE2e(given: ReplayE2eOptions): Promise<E2eResults> {
  const options = checkValue(given, replaySchema, () => 'replayE2e');
  return start(options, { filter: options.filter }, async (ports, request) => {
    const results = await replayPlans(ports, request);
    if (request.outDir) await writeE2eResults(request.outDir, results);
    return results;
  });
}

export async function generateE2e(given: GenerateE2eOptions): Promise<E2eResults> {
  const options = checkValue(given, generateSchema, () => 'generateE2e');
  const { dir, filter, force } = options;
  const compiler =
    options.compiler &&
    ('compile' in options.compiler ? options.compiler : stepCompilerFor(options.compiler));
  const savePlan = async (name: string, plan: E2ePlan): Promise<void> =>
    void (await writeE2ePlan(dir, name, plan));
  return start(options, readingToGenerate(filter, force), (ports, request) => {
    checkWritable(dir);
    return generatePlans({ ...ports, compiler, savePlan }, { ...request, force });
  });
}

async function start(
  options: z.output<typeof replaySchema>,
  reading: FolderOptions,
  job: (ports: E2ePorts, request: E2eRequest) => Promise<E2eResults>,
): Promise<E2eResults> {
  const { dir, settings, sinks, signal, stepTimeoutSeconds, clock = new SystemClock() } = options;
  const scenarios = await readE2eFolder(dir, reading);
  const replies = withBuiltIns(scenariosOf(options.replies));
  const llm = options.llm ?? new MockServerLlm({ ...options.mock, clock });
  const request = { scenarios, replies, settings, signal, stepTimeoutSeconds };
  const on = (driver: HostDriver): Promise<E2eResults> =>
    inFolder(options.out, (outDir) =>
      job({ driver, llm, clock, sinks }, { ...request, outDir: options.out && outDir }),
    );
  if (isDriver(options.build)) return on(options.build);
  const real = await realBuildOf(options.build, 'build');
  const { inWorldOf } = await import('../e2e/world/in-world-of.ts');
  return inWorldOf(dir, real.build, real.options, on);
}
