import { z } from 'zod';
import type { BenchEvent } from '../../core/bench/events.ts';
import type { Check } from '../../core/check/check.ts';
import type { CheckEvent } from '../../core/check/check-results.ts';
import type { E2eEvent } from '../../core/e2e/outcome.ts';
import type { LeakEvent } from '../../core/leak/events.ts';
import type { MetricId } from '../../core/metrics/catalogue.ts';
import type { StepCompiler } from '../../core/ports/step-compiler.ts';
import { duration, fraction, limits, metricThresholds, storedThresholds } from '../config/amounts.ts';
import { knownLeaks } from '../config/config-schema.ts';
import { compilerSchema, e2eSchema } from '../config/e2e-schema.ts';

import {
  type BuildOptions,
  type BuildSpec,
  count,
  flag,
  given,
  launchSchema,
  notBoth,
  output,
  paths,
  port,
  project,
  run,
  scenario,
  sides,
  text,
} from './request-parts.ts';

/** What a caller gives for `Schema`. */
export type RequestOf<Schema extends z.ZodType> = Readonly<z.input<Schema>>;

export const mergeSchema = z.strictObject({ out: output.out, onStatus: project.onStatus });
export const reportSchema = z.strictObject({ summary: output.summary });

export const compareSchema = z.strictObject({
  ...project,
  ...output,
  /** 0.2, the default, or "20%" flags 20% worse. */
  threshold: fraction.optional(),
  /** As in the config: a fraction, or a string such as "100ms". */
  metricThresholds: (
    metricThresholds as z.ZodType<
      z.output<typeof metricThresholds>,
      { readonly [Id in MetricId]?: number | string }
    >
  ).optional(),
  /** As in the config: ceilings, by scenario and metric. */
  limits: (
    limits as z.ZodType<
      z.output<typeof limits>,
      { readonly [scenario: string]: { readonly [Id in MetricId]?: number | string } }
    >
  ).optional(),
});

/** A run's request as it is stored. */
export const benchSchema = z
  .strictObject({
    ...run<BenchEvent>(),
    ...compareSchema.shape,
    threshold: storedThresholds.fraction.optional(),
    metricThresholds:
      storedThresholds.metricThresholds.optional() as typeof compareSchema.shape.metricThresholds,
    ...sides,
    /** After comparing, stores this result at `baseline`, which need not exist yet. */
    saveBaseline: flag,
    runs: count,
    maxRuns: count,
    /** The most wall time that the run may take, such as "90s". Two live builds get "10m" by default. */
    budget: duration.optional(),
    /** Times the long built-in scenarios in full, as is done for those in `scenarios`. */
    whole: flag,
    cold: flag,
    cpuThrottle: z.number().min(1).optional(),
    /** Packages the VS Code checkout in the working folder, and tests that. */
    productionBuild: flag,
    /** Reuses a released baseline's stored samples, and tops them up. */
    cache: flag,
    /** This machine's share of the scenarios. `index` starts at 1. */
    shard: z
      .strictObject({ index: z.int().min(1), count: z.int().min(1).max(9999) })
      .refine(({ index, count }) => index <= count, 'the index runs from 1 to the count')
      .optional(),
    /** Plays each scenario at these sizes, and reports its growth. */
    scale: z
      .array(z.int().min(1).max(1000))
      .readonly()
      .transform((sizes) => [...new Set(sizes)].sort((one, other) => one - other))
      .refine((sizes) => sizes.length >= 2, 'give two or more different sizes, such as [1, 2, 4, 8]')
      .optional(),
    /** Keeps CPU profiles and traces. */
    profile: flag,
    heapSnapshots: flag,
    /** Keeps those only for scenarios that regressed. */
    cleanupDiagnostics: flag,
    /** False skips the profiles that follow a regression. */
    blame: flag,
    /** A file to add this run's figures to. The results then have their trend. */
    history: text.optional(),
  })
  .refine(...notBoth('llm', 'mock'))
  .refine(...notBoth('runs', 'maxRuns'))
  .refine(...notBoth('baselineRef', 'productionBuild'));

export const newBenchSchema = benchSchema.safeExtend(compareSchema.shape);

export const resumeSchema = benchSchema.safeExtend({
  /** Goes on although files of the app that `server` starts have changed. */
  force: flag,
});

export const bisectSchema = z
  .strictObject({
    ...launchSchema.shape,
    ...compareSchema.shape,
    /** A git ref without the regression. */
    good: text,
    /** One with it. By default HEAD. */
    bad: text.optional(),
    prepare: sides.prepare,
    /** For each comparison. */
    budget: duration.optional(),
    whole: flag,
    cpuThrottle: benchSchema.shape.cpuThrottle,
  })
  .omit({ limits: true, summary: true });

export const storedBisectSchema = bisectSchema.extend({
  threshold: benchSchema.shape.threshold,
  metricThresholds: benchSchema.shape.metricThresholds,
});

export const leakSchema = z
  .strictObject({
    ...run<LeakEvent>(),
    ...sides,
    iterations: count,
    messages: count,
    /** Over all iterations, or for one message. */
    thresholdMB: z.number().positive().optional(),
    /** As the config's `memLeaks.ignore`. */
    ignore: knownLeaks.readonly().optional(),
    /** Plays the long built-in scenarios in full, as is done for those in `scenarios`. */
    whole: flag,
    /** Names what grows even if it is no leak, and keeps the snapshots. */
    heapSnapshots: flag,
  })
  .refine(...notBoth('llm', 'mock'))

  .refine(...notBoth('iterations', 'messages'));

export const checkSchema = z
  .strictObject({
    ...run<CheckEvent>(),
    ...sides,
    /** Ids, and checks of your own. By default every known one that the config leaves on. */
    checks: z
      .array(z.custom<string | Check>((value) => Boolean(value), 'expected an id or a check'))
      .min(1)
      .readonly()
      .optional(),
    checkFiles: paths,
    /** What the replies are made from. By default 1, or that of the saved `baseline`. */
    seed: count,
  })
  .omit({ scenarios: true, scenarioFiles: true })
  .refine(...notBoth('llm', 'mock'));

export const replaySchema = z
  .strictObject({
    ...run<E2eEvent>(),
    /** Scripts that a message can select with `[scenario:ID]`, besides the built-in ones. */
    replies: z.array(scenario).readonly().optional(),
    /** The folder of `.scenario.md` files. It may be left out if there is a `config`. */
    dir: text.optional(),
    /** Only the scenarios with this in their file name. */
    filter: z.string().optional(),
    stepTimeoutSeconds: e2eSchema.shape.stepTimeoutSeconds,
    ignoreErrors: e2eSchema.shape.ignoreErrors,
  })
  .omit({ scenarios: true })
  .refine(...notBoth('llm', 'mock'));

export const generateSchema = replaySchema.safeExtend({
  /** For the steps that the grammar does not know: as the config's `e2e.compiler`, or one of your own. */
  compiler: z.union([port<StepCompiler>('a StepCompiler', 'compile'), given(compilerSchema)]).optional(),
  /** Compiles unchanged steps too. */
  force: flag,
});

export type BenchRequest = RequestOf<typeof benchSchema>;
export type BisectRequest = RequestOf<typeof bisectSchema>;
export type CheckRequest = RequestOf<typeof checkSchema>;
export type LeakRequest = RequestOf<typeof leakSchema>;
export type ReplayE2eRequest = RequestOf<typeof replaySchema>;
export type GenerateE2eRequest = RequestOf<typeof generateSchema>;
export type LaunchHostRequest = RequestOf<typeof launchSchema>;
export type ResumeOptions = RequestOf<typeof resumeSchema>;
export type CompareOptions = RequestOf<typeof compareSchema>;
export type MergeOptions = RequestOf<typeof mergeSchema>;
export type ReportOptions = RequestOf<typeof reportSchema>;

// Requests that leave nothing to a config.
export type BenchOptions = BenchRequest & { readonly build: BuildSpec };
export type LeakOptions = LeakRequest & { readonly build: BuildSpec };
export type ReplayE2eOptions = ReplayE2eRequest & { readonly build: BuildSpec; readonly dir: string };
export type GenerateE2eOptions = GenerateE2eRequest & ReplayE2eOptions;
export type LaunchHostOptions = LaunchHostRequest & { readonly build: string | BuildOptions };
