import { randomInt } from 'node:crypto';
import { checkBaselineChoice } from '../../core/baseline-choice.ts';
import { ChatrigError } from '../../core/errors.ts';
import { type ExplorePlan, type ExploreResults, storedFindings } from '../../core/explore/events.ts';
import { runExplore } from '../../core/explore/run-explore.ts';
import { replay as replaySchema } from '../../core/explore/sequence.ts';
import { durationMs } from '../config/amounts.ts';
import type { RequestOf } from '../config/option.ts';
import { EXPLORE } from '../config/options.ts';
import { readJsonc } from '../config/read-jsonc.ts';
import { describeSide } from '../reports/wording.ts';
import { resultsPath } from '../run-files/read-results.ts';
import { EXPLORE_RUN } from '../run-files/run-kinds.ts';
import { thisMachine } from '../system/this-machine.ts';
import { commandOf } from './check.ts';
import type { Frontend } from './frontend.ts';
import { openProject, portsOf } from './project.ts';
import { run } from './run.ts';
import { liveSides } from './sides.ts';

export type ExploreRequest = RequestOf<typeof EXPLORE>;

const DEFAULT_BUDGET = '2m';
const MAX_NEW_SEED = 1_000_000;

/** Whatever can be refused is refused before anything is launched. */
export async function explore(request: ExploreRequest, frontend: Frontend = {}): Promise<ExploreResults> {
  const project = await openProject('explore', EXPLORE, request);
  const { options, config } = project;
  checkBaselineChoice(request);
  if (options.replay !== undefined && (options.budget ?? options.seed) !== undefined)
    throw new ChatrigError(
      'usage',
      '--replay searches for nothing, so it takes neither --budget nor --seed.',
    );
  const replay = options.replay === undefined ? undefined : await readJsonc(options.replay, replaySchema);
  const file = options.baseline;
  const stored =
    file === undefined ? undefined : await readJsonc(resultsPath(EXPLORE_RUN, file), storedFindings);
  const { test, baseline, warnings } = await liveSides(project);
  const ports = portsOf(options);
  const { build, settings } = test.subject;
  const plan: ExplorePlan = {
    timestamp: new Date(ports.clock.now()).toISOString(),
    machine: thisMachine(),
    ...{ build, settings, seed: options.seed ?? (replay ? 1 : randomInt(1, MAX_NEW_SEED)) },
    budgetMs: replay ? undefined : durationMs(options.budget ?? DEFAULT_BUDGET),
    baseline: baseline ? describeSide(baseline.subject) : file,
    command: commandOf('explore', project),
  };
  return run(EXPLORE_RUN, { ...options, frontend, progress: frontend.progress?.explore }, (output) =>
    runExplore({
      ...{
        ...ports,
        ...output,
        plan,
        warnings,
        replay,
        tools: config.tools,
        states: config.checks,
        signal: options.signal,
      },
      test: { driver: test.driver, settings },
      baseline: baseline ? { driver: baseline.driver, settings: baseline.subject.settings } : stored,
      timeoutMs: test.timeoutMs,
    }),
  );
}
