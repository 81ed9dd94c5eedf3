import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { generatePlans } from '../../core/e2e/generate-plans.ts';
import type { E2eFact, E2eResults } from '../../core/e2e/outcome.ts';
import type { E2ePlan } from '../../core/e2e/plan.ts';
import { replayPlans } from '../../core/e2e/replay-plans.ts';
import type { E2ePorts, E2eRequest } from '../../core/e2e/scenario-run.ts';
import type { HostDriver } from '../../core/ports/host-driver.ts';
import type { RequestOf } from '../config/option.ts';
import { GENERATE, REPLAY } from '../config/options.ts';
import { stepCompilerFor } from '../e2e/compilers/step-compiler-for.ts';
import { type FolderOptions, readE2eFolder, writeE2ePlan } from '../e2e/scenario-folder.ts';
import { checkWritable, junitPathIn } from '../run-files/run-folder.ts';
import { E2E_RUN, type RunKind } from '../run-files/run-kinds.ts';
import { shownPath } from '../run-files/shown-path.ts';
import { isDriver, missing, testBuild } from './builds.ts';
import type { Frontend } from './frontend.ts';
import { knownScenarios, openProject, type Project, portsOf } from './project.ts';
import { run } from './run.ts';

export type ReplayE2eRequest = RequestOf<typeof REPLAY>;
export type GenerateE2eRequest = RequestOf<typeof GENERATE>;
type E2eProject = Project<typeof REPLAY> | Project<typeof GENERATE>;

export async function replayE2e(request: ReplayE2eRequest, frontend: Frontend = {}): Promise<E2eResults> {
  const project = await openProject('replayE2e', REPLAY, request);
  const onWritten = async (folder: string): Promise<void> => {
    project.options.onStatus?.(`JUnit: ${shownPath(junitPathIn(folder))}`);
    await frontend.onWritten?.(folder, undefined);
  };
  return start(E2E_RUN, project, { ...frontend, onWritten }, {}, replayPlans);
}

export async function generateE2e(request: GenerateE2eRequest, frontend: Frontend = {}): Promise<E2eResults> {
  const project = await openProject('generateE2e', GENERATE, request);
  const { force, compiler: model } = project.options;
  const compiler =
    model &&
    ('compile' in model ? model : stepCompilerFor(model, request.compiler ? '.' : project.config.folder));
  const dir = scenarioFolder(project);
  const savePlan = (name: string, plan: E2ePlan): Promise<string> => writeE2ePlan(dir, name, plan);
  // `force` needs nothing from the old plans, so it also mends one that cannot be read.
  const reading = { sourcesOnly: true, skipsBrokenPlans: force };
  return start({ ...E2E_RUN, junit: undefined }, project, frontend, reading, (ports, job) => {
    checkWritable(dir);
    return generatePlans({ ...ports, compiler, savePlan }, { ...job, force });
  });
}

/** Every file is read before anything is launched. */
async function start(
  kind: RunKind<E2eFact, E2eResults>,
  project: E2eProject,
  frontend: Frontend,
  reading: FolderOptions,
  execute: (ports: E2ePorts, job: E2eRequest) => Promise<E2eResults>,
): Promise<E2eResults> {
  const { options } = project;
  const dir = scenarioFolder(project);
  const scenarios = await readE2eFolder(dir, { ...reading, filter: options.filter });
  const replies = await knownScenarios(options.scenarioFiles, options.replies);
  const on = (driver: HostDriver): Promise<E2eResults> =>
    run(
      kind,
      { ...options, frontend, progress: frontend.progress?.e2e },
      async ({ sinks, outDir, isKept }) => {
        const job = { ...options, scenarios, replies, outDir: isKept ? outDir : undefined };
        const results = await execute({ ...portsOf(options), driver, sinks }, job);
        if (results.interrupted)
          options.onStatus?.(
            `Interrupted after ${results.scenarios.length} of ${scenarios.length} scenarios.`,
          );
        return results;
      },
    );
  const build = await testBuild(project);
  if (isDriver(build)) return on(build);
  return (await import('../e2e/world/in-world-of.ts')).inWorldOf(dir, build.name, build.options, on);
}

function scenarioFolder({ options, config }: E2eProject): string {
  if (options.dir !== undefined) return shownPath(options.dir);
  if (options.config === undefined) throw missing('dir', 'the folder of the scenarios');
  const usual = ['e2e', 'scenarios'].map((name) => join(config.folder, name));
  return shownPath(usual.find(existsSync) ?? join(config.folder, 'e2e'));
}
