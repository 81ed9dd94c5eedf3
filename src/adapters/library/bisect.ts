import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { z } from 'zod';
import type { BenchResults } from '../../core/bench/results/bench-results.ts';
import { resultsOf } from '../../core/bench/results/results-of.ts';
import { RunTally } from '../../core/bench/run-tally.ts';
import type { BisectResults } from '../../core/bisect/bisect-results.ts';
import { shortHash } from '../../core/bisect/commit-graph.ts';
import { type CommitComparison, runBisect } from '../../core/bisect/run-bisect.ts';
import { ChatrigError } from '../../core/errors.ts';
import { checkValue } from '../config/check-value.ts';
import { Repository } from '../git/repository.ts';
import { benchEventSchema } from '../run-files/bench-event-schema.ts';
import { BISECT_STEPS_FOLDER, readBisectStart } from '../run-files/bisect-file.ts';
import { readEventLog } from '../run-files/event-log.ts';
import { claimRunFolder, EVENTS_FILE } from '../run-files/run-folder.ts';
import { writeBisectResults } from '../run-files/write-results.ts';
import type { BenchFrontend } from './bench/bench-setup.ts';
import { invocationFor } from './bench/invocation.ts';
import { startBench } from './bench/start-bench.ts';
import { idOf, openProject, type Project, withoutUndefined } from './project.ts';
import { type BisectRequest, bisectSchema } from './requests.ts';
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
  const start = { ...ends, timestamp: new Date().toISOString(), invocation: invocationFor(given, project) };
  return withOutput(given, frontend, (output) => bisectIn(output, { given, repository, start }, frontend));
}

/** Takes the same steps again. The comparisons that came to their end are read, and not measured. */
export async function resumeBisect(
  path: string,
  options: Partial<BisectRequest>,
  frontend: BisectFrontend = {},
): Promise<BisectResults> {
  const { folder, formatVersion, invocation, ...rest } = await readBisectStart(path);
  const refuse = (reason: string, hint: string): never => {
    throw new ChatrigError('usage', `Cannot resume: ${reason}.`, { hint });
  };
  const allowed = ['signal', 'onStatus', 'budget', ...invocation.fromCode];
  const [other] = Object.keys(withoutUndefined(options)).filter((key) => !allowed.includes(key));
  if (other) refuse(`a bisection keeps its own "${other}"`, 'Leave it out, or start a new one.');
  const lacking = invocation.fromCode.find((key) => Reflect.get(options, key) === undefined);
  if (lacking) refuse(`it got "${lacking}" from code, which is not stored`, 'Give it to resumeBisect().');
  if (invocation.cwd !== resolve()) refuse('it was started in another folder', `Run it in ${invocation.cwd}`);
  const given = { ...invocation.request, ...withoutUndefined(options) } as BisectRequest;
  const { config } = await openProject(checkValue(given, bisectSchema, () => 'resumeBisect'));
  const start = { ...rest, invocation: invocation as BisectResults['invocation'] };
  const job = { given, repository: await Repository.around(config.folder), start };
  const claimed = claimRunFolder(folder);
  return bisectIn({ folder: claimed.path, isKept: true }, job, frontend).finally(claimed.release);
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
