import { z } from 'zod';
import { caseOutcome } from '../check/events.ts';
import {
  build,
  EventLog,
  FORMAT_VERSION,
  fact,
  failure,
  formatVersion,
  machine,
  runFacts,
  settings,
  type Timed,
  type TypeOf,
  text,
  texts,
} from '../events.ts';
import type { Failure } from '../play/failure.ts';
import { replay } from './sequence.ts';

const plan = z.object({
  timestamp: text,
  machine,
  build,
  settings,
  seed: z.int(),
  /** Absent where one finding is replayed. */
  budgetMs: z.number().optional(),
  /** The label of the baseline's build or file. */
  baseline: text.optional(),
  /** The command to which `--replay FILE` is added. Empty if none can play it. */
  command: text,
});

const finding = caseOutcome
  .pick({
    expected: true,
    shown: true,
    request: true,
    screenshot: true,
    timeline: true,
    trace: true,
    log: true,
  })
  .extend({
    rule: text,
    /** `known`: the baseline has it too. */
    status: z.enum(['fail', 'known']),
    message: text,
    steps: texts,
    /** The path of the file that has `play`, from the run's folder. */
    replay: text.regex(/^failures\/[\w.-]+\.json$/, "expected a JSON file in the run's folder"),
    play: replay,
    /** In how many of its replays in a new launch it showed, if not in all. */
    showedIn: z.tuple([z.int(), z.int()]).optional(),
  });

const coverage = z.object({
  /** By state, how often each action was taken in it. */
  played: z.record(text, z.record(text, z.int())),
  /** Of different pairs and triples of events in a row. */
  pairCount: z.int(),
  tripleCount: z.int(),
  never: z.array(z.object({ action: text, reason: text })),
});

const tally = { sequenceCount: z.int(), actionCount: z.int(), searchedMs: z.number() };

export const exploreFact = runFacts('explore', plan, [
  fact('searched', tally),
  fact('shrinking', { message: text }),
  fact('found', { finding }),
  fact('explore-ended', { interrupted: z.boolean(), failure: failure.optional(), coverage }),
]);

export type ExploreFact = TypeOf<typeof exploreFact>;
export type ExploreEvent = Timed<ExploreFact>;
export type ExplorePlan = TypeOf<typeof plan>;
export type ExploreFinding = TypeOf<typeof finding>;
export type Coverage = TypeOf<typeof coverage>;

/** What a comparison needs of `explore-results.json`. */
export const storedFindings = z.object({
  formatVersion,
  findings: z.array(finding, 'expected a list; only the results of "chatrig explore" are a baseline for it'),
});

/** The content of `explore-results.json`. */
export interface ExploreResults extends ExplorePlan {
  readonly formatVersion: number;
  /** `failed`: it could not explore. */
  readonly verdict: 'pass' | 'broken' | 'failed';
  readonly interrupted: boolean;
  readonly failure?: Failure;
  readonly sequenceCount: number;
  readonly actionCount: number;
  /** Without the time for shrinking. */
  readonly searchedMs: number;
  readonly coverage: Coverage;
  readonly findings: readonly ExploreFinding[];
  readonly warnings: readonly string[];
}

export function exploreResultsOf(events: readonly ExploreEvent[]): ExploreResults {
  const log = new EventLog(events);
  const { sequenceCount = 0, actionCount = 0, searchedMs = 0 } = log.all('searched').at(-1) ?? {};
  const {
    interrupted = true,
    failure,
    coverage = { played: {}, pairCount: 0, tripleCount: 0, never: [] },
  } = log.all('explore-ended')[0] ?? {};
  const findings = log.all('found').map(({ finding }) => finding);
  const isSound = !interrupted && !failure && actionCount > 0;
  return {
    formatVersion: FORMAT_VERSION,
    verdict: findings.some(({ status }) => status === 'fail') ? 'broken' : isSound ? 'pass' : 'failed',
    ...{ interrupted, failure, ...log.plan, sequenceCount, actionCount, searchedMs, coverage, findings },
    warnings: log.warnings,
  };
}
