import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { BenchResults } from '../../core/bench/results/bench-results.ts';
import { type BisectPlan, type BisectResults, bisectPlan } from '../../core/bisect/bisect-results.ts';
import { shortHash } from '../../core/bisect/commit-graph.ts';
import { type CommitComparison, runBisect } from '../../core/bisect/run-bisect.ts';
import { ChatrigError } from '../../core/errors.ts';
import { formatVersion } from '../../core/events.ts';
import { type RequestOf, withoutUndefined } from '../config/option.ts';
import { BISECT, STORED_THRESHOLDS } from '../config/options.ts';
import { readJsonc } from '../config/read-jsonc.ts';
import { Repository } from '../git/repository.ts';
import { envFilesOf } from '../git/working-tree.ts';
import { digestOf, scenarioDigest } from '../run-files/digests.ts';
import { readEventLog, runFolderAt } from '../run-files/event-log.ts';
import { resultsPath } from '../run-files/read-results.ts';
import { claimRunFolder, EVENTS_FILE } from '../run-files/run-folder.ts';
import { BENCH_RUN, BISECT_RUN } from '../run-files/run-kinds.ts';
import { writeResults } from '../run-files/write-results.ts';
import { hashFiles } from '../system/folder-hash.ts';
import { lacksSecrets, masked } from '../system/secrets.ts';
import { startBench } from './bench/start-bench.ts';
import type { Frontend } from './frontend.ts';
import { cannotResume, invocationFor, invocationOf, restored } from './invocation.ts';
import { chosenScenarios, idOf, openProject, type Project, portsOf } from './project.ts';
import { run } from './run.ts';

export type BisectRequest = RequestOf<typeof BISECT> & { readonly good: string };

const STORED = { ...BISECT, ...STORED_THRESHOLDS };
const CHANGED =
  'the config, a file that it names, a scenario or a .env file has changed since the bisection began';

export async function startBisect(request: BisectRequest, frontend: Frontend = {}): Promise<BisectResults> {
  const project = await openProject('bisect', BISECT, request);
  const plan = {
    ...(await endsOf(project)),
    timestamp: new Date().toISOString(),
    setUp: await setUpOf(request),
    invocation: invocationFor(request, project),
  };
  return bisectIn({ out: request.out }, project, plan, frontend);
}

/** Takes the same steps again. The comparisons that came to their end are read, and not measured. */
export async function resumeBisect(
  path: string,
  given: Partial<BisectRequest>,
  frontend: Frontend = {},
): Promise<BisectResults> {
  const folder = runFolderAt(path, BISECT_RUN.resultsFile);
  const { formatVersion: _, ...then } = await readJsonc(
    resultsPath(BISECT_RUN, folder),
    bisectPlan.extend({ formatVersion }),
  );
  const invocation = invocationOf(then);
  const allowed = ['signal', 'onStatus', 'budget', ...invocation.fromCode];
  const entries = Object.entries(withoutUndefined(given));
  const [other] =
    entries.find(([key]) => !allowed.includes(key) && !lacksSecrets(Reflect.get(invocation.request, key))) ??
    [];
  if (other) throw cannotResume(`a bisection keeps its own "${other}"`, 'Leave it out, or start a new one.');
  if (invocation.cwd !== resolve())
    throw cannotResume('it was started in another folder', `Run it in ${invocation.cwd}`);
  const own = Object.fromEntries(entries.filter(([key]) => allowed.includes(key)));
  const request = { ...restored(invocation, given, 'resumeBisect'), ...own };
  const project = await openProject('resumeBisect', STORED, request);
  const plan = { ...then, setUp: await setUpOf(request) };
  // Comparisons whose set-up is not known are moved aside, and made again.
  if (then.setUp === undefined) return bisectIn({ out: folder }, project, plan, frontend);
  if (then.setUp !== plan.setUp) throw cannotResume(CHANGED, 'Put it back, or start a new bisection.');
  const { path: claimed, release } = await claimRunFolder(folder);
  return bisectIn({ claimed }, project, plan, frontend).finally(release);
}

/** A digest of what every comparison takes from the working tree. Those with another cannot be joined. */
async function setUpOf(request: RequestOf<typeof BISECT>): Promise<string> {
  const project = await openProject('bisect', STORED, request);
  const { path, folder, ...config } = project.config;
  const { root } = await Repository.around(folder);
  const named = [config.surface?.setup, config.workspace].flatMap((name) =>
    name ? resolve(folder, name) : [],
  );
  const files = await hashFiles([...named, ...(await envFilesOf(root)).map((name) => join(root, name))]);
  return digestOf([config, files, (await chosenScenarios(project)).scenarios.map(scenarioDigest)]);
}

async function endsOf({
  options,
  request,
  config,
}: Project<typeof BISECT>): Promise<Pick<BisectPlan, 'good' | 'bad'>> {
  const repository = await Repository.around(config.folder);
  const [named, bad] = [await repository.commitAt(options.good), await repository.commitAt(options.bad)];
  const good = await repository.forkPoint(named, bad);
  if (good.hash === bad.hash)
    throw new ChatrigError('usage', `${options.bad} has no commit that ${options.good} lacks.`, {
      hint: '--good is the older of the two. To judge changes that are not committed, use `chatrig bench --baseline-ref`.',
    });
  if (good.hash !== named.hash)
    options.onStatus?.(
      `${options.good} has moved on, so the good commit is ${shortHash(good)}, where the two part.`,
    );
  if (request.bad === undefined && (await repository.hasChanges()))
    options.onStatus?.('Changes that are not committed are left as they are, and are not measured.');
  return { good, bad };
}

async function bisectIn(
  place: { readonly out?: string; readonly claimed?: string },
  { options, request, config }: Project<typeof BISECT>,
  plan: BisectPlan,
  frontend: Frontend,
): Promise<BisectResults> {
  const { good, bad, ...shared } = request;
  const { onStatus, signal } = options;
  const { progress } = frontend;
  const graph = await Repository.around(config.folder);
  const setup = { ...place, onStatus, frontend, progress: progress?.bisect, earlier: [], isResumable: true };
  return run(BISECT_RUN, setup, ({ outDir, sinks }) => {
    const compare = async ({ commit, baseline, focus, blame = false }: CommitComparison) => {
      const name = `${shortHash(commit)}-against-${shortHash(baseline)}${blame ? '-profiled' : ''}`;
      const out = join(outDir, 'bisect-steps', name);
      const followed = focus && [
        request.scenarios?.find((each) => idOf(each) === focus.scenario) ?? focus.scenario,
      ];
      const step = {
        ...shared,
        scenarios: followed ?? request.scenarios,
        blame,
        baselineRef: baseline.hash,
        out,
      };
      const finished = await finishedRunIn(out, focus !== undefined);
      return finished ?? startBench(step, { progress }, { testRef: commit.hash, focus });
    };
    const onProgress = async (results: BisectResults): Promise<void> => {
      // Each comparison reads the config anew.
      if ((await setUpOf(request)) !== plan.setUp)
        throw new ChatrigError('usage', `Stopped: ${CHANGED}.`, { hint: 'Start a new bisection.' });
      await writeResults(BISECT_RUN, outDir, masked(results));
    };
    return runBisect({ ...portsOf(options), sinks, graph, compare, onProgress, signal }, plan);
  });
}

/** Only a focused run says enough when it is inconclusive. */
async function finishedRunIn(folder: string, isFocused: boolean): Promise<BenchResults | undefined> {
  if (!existsSync(join(folder, EVENTS_FILE))) return undefined;
  const events = await readEventLog(folder, BENCH_RUN.fact);
  const results = events.at(-1)?.type === 'ended' ? BENCH_RUN.fold(events) : undefined;
  const isOpen = results?.verdict === 'failed' || (results?.verdict === 'inconclusive' && !isFocused);
  return results?.interrupted || isOpen ? undefined : results;
}
