import type { BenchResults } from '../bench/results/bench-results.ts';
import type { Json } from '../scenario/scenario.ts';
import type { Commit } from './commit-graph.ts';
import type { Focus } from './focus.ts';

export const BISECT_FORMAT_VERSION = 1;

/** One comparison of two commits. */
export interface BisectStep {
  readonly commit: Commit;
  readonly baseline: Commit;
  readonly status: 'good' | 'bad' | 'skipped';
  /** Why it was skipped. */
  readonly reason?: string;
  /** The metric that is followed, in the baseline and in the commit. */
  readonly values?: readonly [number, number];
}

/** The content of `bisect-results.json`. */
export interface BisectResults
  extends Pick<BenchResults, 'blame' | 'blamedPackages' | 'unexplained' | 'warnings'> {
  readonly formatVersion: number;
  readonly timestamp: string;
  /** Of `bad` against `good`. */
  readonly verdict: 'regression' | 'pass' | 'inconclusive' | 'failed';
  readonly interrupted: boolean;
  /** A full hash. Null unless one commit is shown to be worse than its parent. */
  readonly firstBad: string | null;
  /** The commits that may still be the first bad one. */
  readonly suspects: readonly Commit[];
  readonly good: Commit;
  readonly bad: Commit;
  readonly focus?: Focus;
  readonly steps: readonly BisectStep[];
  /** A digest of the config and the files that all comparisons share. */
  readonly setUp?: string;
  /** What the caller needs to go on with it. */
  readonly invocation?: Json;
}
