import { z } from 'zod';
import { blame } from '../blame/rank-blame.ts';
import { calledMore } from '../blame/rank-calls.ts';
import {
  build,
  fact,
  failure,
  json,
  machine,
  runFacts,
  settings,
  type Timed,
  type TypeOf,
  text,
  texts,
} from '../events.ts';
import { METRICS, type MetricId } from '../metrics/catalogue.ts';
import { timeline } from '../metrics/timeline.ts';

export const SIDES = ['baseline', 'test'] as const;
const side = z.enum(SIDES);
const scenario = text;
const budgetMs = z.number().positive().optional();
export const size = z.int().min(1).optional();
export const metricId = z.enum(METRICS.map(({ id }) => id));

/** Any name is read, as a file may have a metric that this release lacks. */
export function byMetric<Value extends z.ZodType>(value: Value) {
  return z.record(text, value) as z.ZodType<{ readonly [Id in MetricId]?: z.output<Value> }>;
}

const tool = z.object({ name: text, parameters: json.optional() }).optional();
export const toolChoice = z.object({ read: tool, edit: tool, run: tool });

/** How much worse a metric may get: a fraction of the baseline, or an amount in the metric's unit. */
const threshold = z.union([z.number(), z.object({ absolute: z.number() })]);

const rule = z.object({
  threshold: z.number(),
  /** A metric named here gates, whether or not it does by default. */
  metricThresholds: byMetric(threshold),
  /** Ceilings in each metric's unit, by a scenario's id or "*". */
  limits: z.record(scenario, byMetric(z.number())).optional(),
  /** The one metric that gates, in a step of a bisection. */
  only: metricId.optional(),
});

/** Exactly `runs` more samples a scenario and side, or as many as a verdict needs up to `maxRuns` in all. */
const sampling = z.union([z.object({ runs: z.int().min(0) }), z.object({ maxRuns: z.int().min(1) })]);

const subject = z.object({
  build,
  settings,
  /** Of the code that the config's `server` runs, which the build's fingerprint does not cover. */
  sourceDigest: text.optional(),
});

const plannedScenario = z.object({
  id: scenario,
  /** Of the scenario's content. Absent in upstream's files. */
  digest: text.optional(),
  /** Set for one size of a scenario that is played at several. */
  scale: z.object({ of: scenario, factor: z.number() }).optional(),
  /** Set where it starts out abridged: see `atSize`. `digest` is of the whole scenario all the same. */
  size,
  /** The saved baseline lacks it, and it is measured only to be added there. */
  measureOnly: z.boolean().optional(),
  /** Set when its samples come from a file whose run called it failed. */
  failedBecause: text.optional(),
});

const plan = z.object({
  timestamp: text,
  machine,
  test: subject,
  /** `live` is false for a saved result, which is never launched. */
  baseline: subject.extend({ live: z.boolean(), machine: machine.optional() }).optional(),
  scenarios: z.array(plannedScenario),
  /** A shard's `wholeRun` lists the scenarios of all shards, so that it corrects for all their tests. */
  shard: z.object({ index: z.int().min(1), count: z.int().min(1), wholeRun: texts }).optional(),
  sampling,
  /** The scenarios are judged together. Otherwise each stands alone. */
  isPooled: z.boolean().optional(),
  /** The user named them, so each must also pass by itself. */
  isNamed: z.boolean().optional(),
  /** The most wall time that the run may take. */
  budgetMs,
  rule,
  cold: z.boolean(),
  cpuThrottle: z.number(),
  /** The mock's silence before the end of each stream. Absent where it kept none. */
  endGapMs: z.number().optional(),
  seed: z.number(),
  /** What the caller needs to start this run again. The core does not read it. */
  invocation: json.optional(),
});

const sample = z.object({
  scenario,
  side,
  /** Samples of one side with the same number ran in the same process. */
  launch: z.int(),
  /** Shared with the other side's sample that was taken next to it. Absent for a stored sample. */
  pair: z.int().optional(),
  readings: byMetric(z.union([z.number(), z.object({ unavailable: text })])),
  /** Absent for a stored sample. */
  evidence: byMetric(text).optional(),
  /** The sample's share of its pair's time, with the resets and collections. Absent for a stored sample. */
  wallMs: z.number().optional(),
  timeline: timeline.optional(),
});
const failedSample = failure.extend({ scenario, side });
/** Of a sample, or with no scenario, of a launch. */
export const sideFailure = failedSample.partial({ scenario: true });

/** The files are relative to the run's folder. */
const diagnostics = z.object({ scenario, side, files: texts });

/** What the counted play of a scenario showed. */
const counting = z.object({
  /** As for `atSize`. Absent for the whole scenario. */
  size,
  /** The metric that stood out, or `failures`. The scenario is then timed at this size, and samples of another go. */
  suspicion: text.optional(),
  /** Only the baseline came to the end of a longer play than this, so the scenario cannot pass. */
  isUnfinished: z.boolean().optional(),
  readings: z.object({ baseline: byMetric(z.number()), test: byMetric(z.number()) }).optional(),
  functions: z.array(calledMore).optional(),
});

/** Older logs have `scouting` and `scouted`, for a play at full length that counted nothing. */
const purpose = z.enum(['warm-up', 'counting', 'scouting', 'diagnostics']);
/** `aborted`: a build would not launch, so the run gave up. `out-of-time`: the budget ended first. */
const ending = z.enum(['finished', 'out-of-time', 'interrupted', 'aborted']);

export const benchFact = runFacts('bench', plan, [
  fact('resumed', { sampling: sampling.optional(), budgetMs, scenarios: texts }),
  fact('launching', { launch: z.int(), sides: z.array(side) }),
  fact('launch-failed', { side, ...failure.shape }),
  fact('browser', { side, version: text }),
  fact('playing', { scenario, purpose }),
  fact('round', { samples: z.int() }),
  fact('counted', { scenario, wallMs: z.number(), ...counting.shape }),
  fact('scouted', { scenario, ...counting.shape }),
  fact('sample', sample.shape),
  fact('sample-failed', failedSample.shape),
  fact('tools-chosen', { scenario, tools: toolChoice }),
  fact('skipped', { scenario, reason: text }),
  fact('unscripted', { side, reason: text }),
  fact('diagnostics', diagnostics.shape),
  fact('blame', { scenario, ...blame.shape }),
  fact('ended', { how: ending }),
]);

export type BenchFact = TypeOf<typeof benchFact>;
export type BenchEvent = Timed<BenchFact>;
export type BenchPlan = TypeOf<typeof plan>;
export type Side = TypeOf<typeof side>;
export type Threshold = TypeOf<typeof threshold>;
export type Rule = TypeOf<typeof rule>;
export type Sampling = TypeOf<typeof sampling>;
export type Subject = TypeOf<typeof subject>;
export type Machine = TypeOf<typeof machine>;
export type PlannedScenario = TypeOf<typeof plannedScenario>;
export type Sample = TypeOf<typeof sample>;
export type FailedSample = TypeOf<typeof failedSample>;
export type Diagnostics = TypeOf<typeof diagnostics>;
export type Counting = TypeOf<typeof counting>;
export type RunEnding = TypeOf<typeof ending>;
