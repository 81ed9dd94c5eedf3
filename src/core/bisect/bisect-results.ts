import { z } from 'zod';
import { blamedFunction, blamedPackage } from '../blame/rank-blame.ts';
import { EventLog, FORMAT_VERSION, fact, json, runFacts, type Timed, type TypeOf, text } from '../events.ts';
import { commit } from './commit-graph.ts';
import { focus } from './focus.ts';

export const bisectPlan = z.object({
  timestamp: text,
  good: commit,
  bad: commit,
  /** A digest of the config and the files that all comparisons share. */
  setUp: text.optional(),
  /** What the caller needs to go on with it. */
  invocation: json.optional(),
});

/** One comparison of two commits. */
const step = z.object({
  commit,
  baseline: commit,
  status: z.enum(['good', 'bad', 'skipped']),
  /** Why it was skipped. */
  reason: text.optional(),
  /** The metric that is followed, in the baseline and in the commit. */
  values: z.tuple([z.number(), z.number()]).optional(),
});

const findings = z.object({
  /** Of `bad` against `good`. */
  verdict: z.enum(['regression', 'pass', 'inconclusive', 'failed']),
  focus: focus.optional(),
  /** The commits that may still be the first bad one. */
  suspects: z.array(commit),
  /** A full hash. Null unless one commit is shown to be worse than its parent. */
  firstBad: text.nullable(),
  blame: z.array(blamedFunction.extend({ scenario: text })),
  blamedPackages: z.array(blamedPackage.extend({ scenario: text })),
  unexplained: z.array(z.object({ scenario: text, explanation: text })),
});

export const bisectFact = runFacts('bisect', bisectPlan, [
  /** Each of these takes the place of what was found before. */
  fact('found', { findings: findings.partial() }),
  fact('compared', { step }),
  fact('ended', {}),
]);

export type BisectFact = TypeOf<typeof bisectFact>;
export type BisectEvent = Timed<BisectFact>;
export type BisectPlan = TypeOf<typeof bisectPlan>;
export type BisectStep = TypeOf<typeof step>;

/** The content of `bisect-results.json`. */
export interface BisectResults extends BisectPlan, TypeOf<typeof findings> {
  readonly formatVersion: number;
  readonly interrupted: boolean;
  readonly steps: readonly BisectStep[];
  readonly warnings: readonly string[];
}

export function bisectResultsOf(events: readonly BisectEvent[]): BisectResults {
  const log = new EventLog(events);
  const opening: BisectResults = {
    formatVersion: FORMAT_VERSION,
    verdict: 'inconclusive',
    interrupted: log.all('ended').length === 0,
    firstBad: null,
    ...{ suspects: [], blame: [], blamedPackages: [], unexplained: [] },
    steps: log.all('compared').map((event) => event.step),
    warnings: log.warnings,
    ...log.plan,
  };
  return Object.assign(opening, ...log.all('found').map((event) => event.findings));
}
