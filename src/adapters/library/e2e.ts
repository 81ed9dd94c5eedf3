import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { z } from 'zod';
import { generatePlans } from '../../core/e2e/generate-plans.ts';
import type { E2eResults } from '../../core/e2e/outcome.ts';
import type { E2ePlan } from '../../core/e2e/plan.ts';
import { replayPlans } from '../../core/e2e/replay-plans.ts';
import type { E2ePorts, E2eRequest } from '../../core/e2e/scenario-run.ts';
import type { HostDriver } from '../../core/ports/host-driver.ts';
import { checkValue } from '../config/check-value.ts';
import { stepCompilerFor } from '../e2e/compilers/step-compiler-for.ts';
import { type FolderOptions, readE2eFolder, writeE2ePlan } from '../e2e/scenario-folder.ts';
import { checkWritable } from '../run-files/run-folder.ts';
import { shownPath } from '../run-files/shown-path.ts';
import { writeE2eResults } from '../run-files/write-results.ts';
import { isDriver, missing, testBuild } from './builds.ts';
import { knownScenarios, openProject, type Project, portsOf, settingsOf } from './project.ts';
import { type GenerateE2eRequest, generateSchema, type ReplayE2eRequest, replaySchema } from './requests.ts';
import { type Frontend, withOutput } from './run-output.ts';

type E2eProject = Project<z.output<typeof replaySchema>>;

export interface E2eFrontend extends Pick<Frontend<E2eResults>, 'keepsFiles' | 'onWritten'> {
  onPlanWritten?(path: string): void;
}

export async function replayE2e(given: ReplayE2eRequest, frontend: E2eFrontend = {}): Promise<E2eResults> {
  const project = await openProject(checkValue(given, replaySchema, () => 'replayE2e'));
  return start(project, frontend, {}, async (ports, request) => {
    const results = await replayPlans(ports, request);
    const junit = request.outDir && (await writeE2eResults(request.outDir, results, project.request));
    if (junit) project.request.onStatus?.(`JUnit: ${shownPath(junit)}`);
    if (request.outDir) await frontend.onWritten?.(request.outDir);
    return results;
  });
}

export async function generateE2e(
  given: GenerateE2eRequest,
  frontend: E2eFrontend = {},
): Promise<E2eResults> {
  const project = await openProject(checkValue(given, generateSchema, () => 'generateE2e'));
  const { config, request } = project;
  const { force, compiler: model = config.e2e?.compiler } = request;
  const compiler =
    model && ('compile' in model ? model : stepCompilerFor(model, request.compiler ? '.' : config.folder));
  const dir = scenarioFolder(project);
  const savePlan = async (name: string, plan: E2ePlan): Promise<void> => {
    const path = await writeE2ePlan(dir, name, plan);
    frontend.onPlanWritten?.(path);
  };
  // `force` needs nothing from the old plans, so it also mends one that cannot be read.
  return start(project, frontend, { sourcesOnly: true, skipsBrokenPlans: force }, (ports, run) => {
    checkWritable(dir);
    return generatePlans({ ...ports, compiler, savePlan }, { ...run, force });
  });
}

/** Every file is read before anything is launched. */
async function start(
  project: E2eProject,
  frontend: E2eFrontend,
  reading: FolderOptions,
  job: (ports: E2ePorts, request: E2eRequest) => Promise<E2eResults>,
): Promise<E2eResults> {
  const { request, config } = project;
  const { filter, sinks, signal, stepTimeoutSeconds = config.e2e?.stepTimeoutSeconds } = request;
  const { ignoreErrors = config.e2e?.ignoreErrors } = request;
  const dir = scenarioFolder(project);
  const scenarios = await readE2eFolder(dir, { ...reading, filter });
  const replies = await knownScenarios(project, request.replies);
  const run = { scenarios, replies, settings: settingsOf(project), signal, stepTimeoutSeconds, ignoreErrors };
  const on = (driver: HostDriver): Promise<E2eResults> =>
    withOutput(
      request,
      frontend,
      async ({ folder, isKept }) => {
        const results = await job(
          { driver, ...portsOf(project), sinks },
          { ...run, outDir: isKept ? folder : undefined },
        );
        if (results.interrupted)
          request.onStatus?.(
            `Interrupted after ${results.scenarios.length} of ${scenarios.length} scenarios.`,
          );
        return results;
      },
      ['ci-summary.md'],
    );
  const build = await testBuild(project);
  if (isDriver(build)) return on(build);
  return (await import('../e2e/world/in-world-of.ts')).inWorldOf(dir, build.name, build.options, on);
}

function scenarioFolder({ request, config }: E2eProject): string {
  if (request.dir !== undefined) return request.dir;
  if (request.config === undefined) throw missing('dir', 'the folder of the scenarios');
  const inConfig = (path: string): string => shownPath(resolve(config.folder, path));
  if (config.e2e?.dir !== undefined) return inConfig(config.e2e.dir);
  return ['e2e', 'scenarios'].map(inConfig).find(existsSync) ?? inConfig('e2e');
}
