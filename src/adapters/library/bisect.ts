import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { z } from 'zod';
import type { BenchResults } from '../../core/bench/results/bench-results.ts';
import { resultsOf } from '../../core/bench/results/results-of.ts';
import { RunTally } from '../../core/bench/run-tally.ts';
import type { BisectResults } from '../../core/bisect/bisect-results.ts';
import { shortHash } from '../../core/bisect/commit-graph.ts';
import { type CommitComparison, runBisect } from '../../core/bisect/run-bisect.ts';
import { canonicalJson } from '../../core/canonical-json.ts';
import { ChatrigError } from '../../core/errors.ts';
import { checkValue } from '../config/check-value.ts';
import { Repository } from '../git/repository.ts';
import { envFilesOf } from '../git/working-tree.ts';
import { benchEventSchema } from '../run-files/bench-event-schema.ts';
import { BISECT_STEPS_FOLDER, readBisectStart } from '../run-files/bisect-file.ts';
import { readEventLog } from '../run-files/event-log.ts';
import { claimRunFolder, createRunFolder, EVENTS_FILE } from '../run-files/run-folder.ts';
import { digestOf } from '../run-files/scenario-digest.ts';
import { writeBisectResults } from '../run-files/write-results.ts';
import { hashFiles } from '../system/folder-hash.ts';
import { lacksSecrets } from '../system/secrets.ts';
import type { BenchFrontend } from './bench/bench-setup.ts';
import { invocationFor, withSecrets } from './bench/invocation.ts';
import { startBench } from './bench/start-bench.ts';
import { chosenScenarios, idOf, openProject, type Project, withoutUndefined } from './project.ts';
import { type BisectRequest, bisectSchema, storedBisectSchema } from './requests.ts';
import { type Frontend, type Output, publish, withOutput } from './run-output.ts';

export interface BisectFrontend extends Frontend<BisectResults>, Pick<BenchFrontend, 'progress'> {
  /** At the start, and after each comparison. */
  onProgress?(results: BisectResults, folder: string): void;
}

interface Job {
  readonly given: BisectRequest;
  readonly repository: Repository;
  readonly start: Parameters<typeof runBisect>[1];
}

export async function startBisect(
  given: BisectRequest,
  frontend: BisectFrontend = {},
): Promise<BisectResults> {
  const project = await openProject(checkValue(given, bisectSchema, () => 'bisect'));
  const repository = await Repository.around(project.config.folder);
  const ends = await endsOf(project, repository);
  const timestamp = new Date().toISOString();
  const start = {
    ...ends,
    timestamp,
    setUp: await setUpOf(given),
    invocation: invocationFor(given, project),
  };
  return withOutput(given, frontend, (output) => bisectIn(output, { given, repository, start }, frontend));
}

/** Takes the same steps again. The comparisons that came to their end are read, and not measured. */
export async function resumeBisect(
  path: string,
  options: Partial<BisectRequest>,
  frontend: BisectFrontend = {},
): Promise<BisectResults> {
  const { folder, formatVersion, invocation, setUp, ...rest } = await readBisectStart(path);
  const refuse = (reason: string, hint: string): never => {
    throw new ChatrigError('usage', `Cannot resume: ${reason}.`, { hint });
  };
  const allowed = ['signal', 'onStatus', 'budget', ...invocation.fromCode];
  const [other] = Object.keys(withoutUndefined(options)).filter(
    (key) => !allowed.includes(key) && !lacksSecrets(invocation.request[key]),
  );
  if (other) refuse(`a bisection keeps its own "${other}"`, 'Leave it out, or start a new one.');
  const lacking = invocation.fromCode.find((key) => Reflect.get(options, key) === undefined);
  if (lacking) refuse(`it got "${lacking}" from code, which is not stored`, 'Give it to resumeBisect().');
  if (invocation.cwd !== resolve()) refuse('it was started in another folder', `Run it in ${invocation.cwd}`);
  const own = Object.entries(withoutUndefined(options)).filter(([key]) => allowed.includes(key));
  const given = { ...withSecrets(invocation.request, options), ...Object.fromEntries(own) } as BisectRequest;
  const { config } = await openProject(checkValue(given, storedBisectSchema, () => 'resumeBisect'));
  const start = {
    ...rest,
    setUp: await setUpOf(given),
    invocation: invocation as BisectResults['invocation'],
  };
  if (setUp !== undefined && setUp !== start.setUp) refuse(CHANGED, 'Put it back, or start a new bisection.');
  const job = { given, repository: await Repository.around(config.folder), start };
  // Comparisons whose set-up is not known are moved aside, and made again.
  const claimed = await (setUp === undefined ? createRunFolder(folder) : claimRunFolder(folder));
  return bisectIn({ folder: claimed.path, isKept: true }, job, frontend).finally(claimed.release);
}

const CHANGED =
  'the config, a file that it names, a scenario or a .env file has changed since the bisection began';

/** A digest of what every comparison takes from the working tree. Those with another cannot be joined. */
async function setUpOf(given: BisectRequest): Promise<string> {
  const project = await openProject(checkValue(given, storedBisectSchema, () => 'bisect'));
  const { path, folder, ...config } = project.config;
  const { root } = await Repository.around(folder);
  const named = [config.surface?.setup, config.workspace].flatMap((name) =>
    name ? resolve(folder, name) : [],
  );
  const files = await hashFiles([...named, ...(await envFilesOf(root)).map((name) => join(root, name))]);
  const scenarios = (await chosenScenarios(project)).scenarios.map(digestOf);
  return createHash('sha256')
    .update(canonicalJson([config, files, scenarios]))
    .digest('hex')
    .slice(0, 16);
}

async function endsOf(
  { request }: Project<z.output<typeof bisectSchema>>,
  repository: Repository,
): Promise<Pick<BisectResults, 'good' | 'bad'>> {
  const [named, bad] = [
    await repository.commitAt(request.good),
    await repository.commitAt(request.bad ?? 'HEAD'),
  ];
  const good = await repository.forkPoint(named, bad);
  if (good.hash === bad.hash)
    throw new ChatrigError('usage', `${request.bad ?? 'HEAD'} has no commit that ${request.good} lacks.`, {
      hint: '--good is the older of the two. To judge changes that are not committed, use `chatrig bench --baseline-ref`.',
    });
  if (good.hash !== named.hash)
    request.onStatus?.(
      `${request.good} has moved on, so the good commit is ${shortHash(good)}, where the two part.`,
    );
  if (request.bad === undefined && (await repository.hasChanges()))
    request.onStatus?.('Changes that are not committed are left as they are, and are not measured.');
  return { good, bad };
}

async function bisectIn(
  output: Output,
  { given, repository, start }: Job,
  frontend: BisectFrontend,
): Promise<BisectResults> {
  const { good, bad, out, ...shared } = given;
  const compare = async ({
    commit,
    baseline,
    focus,
    blame = false,
  }: CommitComparison): Promise<BenchResults> => {
    const name = [shortHash(commit), 'against', shortHash(baseline), blame && 'profiled']
      .filter(Boolean)
      .join('-');
    const folder = join(output.folder, BISECT_STEPS_FOLDER, name);
    const scenarios = focus
      ? [given.scenarios?.find((each) => idOf(each) === focus.scenario) ?? focus.scenario]
      : given.scenarios;
    const request = { ...shared, scenarios, blame, baselineRef: baseline.hash, out: folder };
    return (
      (await finishedRunIn(folder, focus !== undefined)) ??
      startBench(request, { progress: frontend.progress }, { testRef: commit.hash, focus })
    );
  };
  const onProgress = async (results: BisectResults): Promise<void> => {
    // Each comparison reads the config anew.
    if ((await setUpOf(given)) !== start.setUp)
      throw new ChatrigError('usage', `Stopped: ${CHANGED}.`, { hint: 'Start a new bisection.' });
    await writeBisectResults(output.folder, results);
    frontend.onProgress?.(results, output.folder);
  };
  const results = await runBisect({ graph: repository, compare, onProgress, signal: given.signal }, start);
  return publish(results, output, frontend, () => writeBisectResults(output.folder, results));
}

/** Only a focused run says enough when it is inconclusive. */
async function finishedRunIn(folder: string, isFocused: boolean): Promise<BenchResults | undefined> {
  if (!existsSync(join(folder, EVENTS_FILE))) return undefined;
  const events = await readEventLog(folder, benchEventSchema);
  const results = events.at(-1)?.type === 'ended' ? resultsOf(new RunTally(events)) : undefined;
  const isOpen = results?.verdict === 'failed' || (results?.verdict === 'inconclusive' && !isFocused);
  return results?.interrupted || isOpen ? undefined : results;
}
