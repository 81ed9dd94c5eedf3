import type { MetricId } from '../metrics/catalogue.ts';
import type { Evidence, Readings } from '../metrics/readings.ts';
import type { Failure } from '../play/failure.ts';
import type { ToolChoice } from '../play/tool-choice.ts';
import type { Build, Settings } from '../ports/build.ts';
import type { Json } from '../scenario/scenario.ts';
import type { Blame } from './blame/rank-blame.ts';
import type { Timeline } from './timeline.ts';

export const FORMAT_VERSION = 1;

export type Side = 'baseline' | 'test';

/** How much worse a metric may get: a fraction of the baseline, or an amount in the metric's unit. */
export type Threshold = number | { readonly absolute: number };

export interface Rule {
  readonly threshold: number;
  /** A metric named here gates, whether or not it does by default. */
  readonly metricThresholds: { readonly [Id in MetricId]?: Threshold };
  /** Ceilings in each metric's unit, by a scenario's id or "*". */
  readonly limits?: { readonly [scenario: string]: { readonly [Id in MetricId]?: number } };
  /** The one metric that gates, in a step of a bisection. */
  readonly only?: MetricId;
}

/** Exactly `runs` more samples a scenario and side, or as many as a verdict needs up to `maxRuns` in all. */
export type Sampling = { readonly runs: number } | { readonly maxRuns: number };

export interface Subject {
  readonly build: Build;
  readonly settings: Settings;
  /** Of the code that the config's `server` runs, which the build's fingerprint does not cover. */
  readonly sourceDigest?: string;
}

export interface Machine {
  readonly platform: string;
  /** The processor, the number of cores and the like, to tell machines apart. Absent in upstream's files. */
  readonly description?: string;
}

export interface PlannedScenario {
  readonly id: string;
  /** Of the scenario's content. Absent in upstream's files. */
  readonly digest?: string;
  /** Set for one size of a scenario that is played at several. */
  readonly scale?: { readonly of: string; readonly factor: number };
  /** Set where it starts out abridged: see `atSize`. `digest` is of the whole scenario all the same. */
  readonly size?: number;
  /** The saved baseline lacks it, and it is measured only to be added there. */
  readonly measureOnly?: boolean;
  /** Set when its samples come from a file whose run called it failed. */
  readonly failedBecause?: string;
}

export interface BenchPlan {
  readonly timestamp: string;
  readonly machine: Machine;
  readonly test: Subject;
  /** `live` is false for a saved result, which is never launched. */
  readonly baseline?: Subject & { readonly live: boolean; readonly machine?: Machine };
  readonly scenarios: readonly PlannedScenario[];
  /** A shard's `wholeRun` lists the scenarios of all shards, so that it corrects for all their tests. */
  readonly shard?: { readonly index: number; readonly count: number; readonly wholeRun: readonly string[] };
  readonly sampling: Sampling;
  /** The scenarios are judged together, after every pair. Otherwise each stands alone. */
  readonly isPooled?: boolean;
  /** The most wall time that the run may take. */
  readonly budgetMs?: number;
  readonly rule: Rule;
  readonly cold: boolean;
  readonly cpuThrottle: number;
  /** The mock's silence before the end of each stream. Absent where it kept none. */
  readonly endGapMs?: number;
  readonly seed: number;
  /** What the caller needs to start this run again. The core does not read it. */
  readonly invocation?: Json;
}

export interface Sample {
  readonly scenario: string;
  readonly side: Side;
  /** Samples of one side with the same number ran in the same process. */
  readonly launch: number;
  /** Shared with the other side's sample that was taken next to it. Absent for a stored sample. */
  readonly pair?: number;
  readonly readings: Readings;
  /** Absent for a stored sample. */
  readonly evidence?: Evidence;
  /** The sample's share of its pair's time, with the resets and collections. Absent for a stored sample. */
  readonly wallMs?: number;
  readonly timeline?: Timeline;
}

export interface FailedSample extends Failure {
  readonly scenario: string;
  readonly side: Side;
}

export interface Diagnostics {
  readonly scenario: string;
  readonly side: Side;
  /** Relative to the run's folder. */
  readonly files: readonly string[];
}

/** How an abridged scenario went when it was played at greater length. */
export interface Scouting {
  /** As for `atSize`. Absent for the whole scenario. */
  readonly size?: number;
  /** What looked worse in the test build. The scenario is then timed at this size, and its earlier samples go. */
  readonly suspicion?: string;
  /** Only the baseline came to the end of a longer play than this, so the scenario cannot pass. */
  readonly isUnfinished?: boolean;
}

export type Purpose = 'warm-up' | 'scouting' | 'diagnostics';

/** One line of `events.jsonl`. Everything that a run reports is computed from these. */
export type BenchEvent = { readonly atMs: number } & BenchFact;

export type BenchFact =
  | { readonly type: 'bench-started'; readonly formatVersion: number; readonly plan: BenchPlan }
  | {
      readonly type: 'resumed';
      readonly sampling?: Sampling;
      readonly budgetMs?: number;
      readonly scenarios: readonly string[];
    }
  | { readonly type: 'launching'; readonly launch: number; readonly sides: readonly Side[] }
  | ({ readonly type: 'launch-failed'; readonly side: Side } & Failure)
  | { readonly type: 'browser'; readonly side: Side; readonly version: string }
  | { readonly type: 'playing'; readonly scenario: string; readonly purpose: Purpose }
  | ({ readonly type: 'scouted'; readonly scenario: string } & Scouting)
  | ({ readonly type: 'sample' } & Sample)
  | ({ readonly type: 'sample-failed' } & FailedSample)
  | { readonly type: 'tools-chosen'; readonly scenario: string; readonly tools: ToolChoice }
  | { readonly type: 'skipped'; readonly scenario: string; readonly reason: string }
  | { readonly type: 'unscripted'; readonly side: Side; readonly reason: string }
  | ({ readonly type: 'diagnostics' } & Diagnostics)
  | ({ readonly type: 'blame'; readonly scenario: string } & Blame)
  | { readonly type: 'warning'; readonly message: string }
  | { readonly type: 'ended'; readonly how: Ending };

/** `aborted`: a build would not launch, so the run gave up. `out-of-time`: the budget ended first. */
export type Ending = 'finished' | 'out-of-time' | 'interrupted' | 'aborted';
