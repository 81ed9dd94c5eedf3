import { z } from 'zod';
import type { BenchEvent } from '../../core/bench/events.ts';
import type { Check } from '../../core/check/check.ts';
import type { CheckEvent } from '../../core/check/check-results.ts';
import type { E2eEvent } from '../../core/e2e/outcome.ts';
import type { Given } from '../../core/given.ts';
import type { LeakEvent } from '../../core/leak/events.ts';
import type { MetricId } from '../../core/metrics/catalogue.ts';
import type { Settings } from '../../core/ports/build.ts';
import type { Clock } from '../../core/ports/clock.ts';
import type { HostDriver } from '../../core/ports/host-driver.ts';
import type { Llm } from '../../core/ports/llm.ts';
import type { MetricSink } from '../../core/ports/metric-sink.ts';
import type { StepCompiler } from '../../core/ports/step-compiler.ts';
import type { Scenario } from '../../core/scenario/scenario.ts';
import { scenarioSchema } from '../../core/scenario/scenario-schema.ts';
import { duration, fraction, limits, metricThresholds } from '../config/amounts.ts';
import { configSchema, knownLeaks } from '../config/config-schema.ts';
import { compilerSchema, e2eSchema } from '../config/e2e-schema.ts';

/** What a caller gives for `Schema`. */
export type RequestOf<Schema extends z.ZodType> = Readonly<z.input<Schema>>;

const count = z.int().min(1).optional();
const text = z.string().min(1);
const flag = z.boolean().optional();
const paths = z.array(z.string()).readonly().optional();
const scenario = scenarioSchema as z.ZodType<Scenario, Scenario>;
const settings = configSchema.shape.settings as z.ZodOptional<z.ZodType<Settings, Settings>>;

function given<Schema extends z.ZodType>(schema: Schema) {
  return schema as z.ZodType as z.ZodType<z.output<Schema>, Given<z.input<Schema>>>;
}

function port<Port>(name: string, method: (keyof Port & string) | 'call'): z.ZodType<Port, Port> {
  return z.custom<Port>(
    (value) => typeof Reflect.get(Object(value), method) === 'function',
    `expected ${name}`,
  );
}

function notBoth<Key extends string>(one: Key, other: Key) {
  const holds = (options: { [Each in Key]?: unknown }): boolean =>
    options[one] === undefined || options[other] === undefined;
  return [holds, `give "${one}" or "${other}", not both`] as const;
}

export const buildOptionsSchema = configSchema
  .pick({
    surface: true,
    server: true,
    extensions: true,
    extensionState: true,
    workspace: true,
    env: true,
    windowSelector: true,
    viewport: true,
    pixelRatio: true,
    routes: true,
    timeoutSeconds: true,
  })
  .extend({ build: text, headed: flag });

/** A `--build` value, with the config's keys that say how to run it. Paths are relative to the working folder. */
export interface BuildOptions extends Given<z.input<typeof buildOptionsSchema>> {}

/** A `--build` value, the same with options, or a driver of your own or a fake. */
export type BuildSpec = string | BuildOptions | HostDriver;

/** Its options are checked where the driver is made, so that an error names the key within them. */
const build = <Spec extends BuildSpec>() =>
  z
    .custom<Spec>(
      (value) => typeof value === 'string' || (typeof value === 'object' && value !== null),
      'expected a build, such as "demo"',
    )
    .optional();

const project = {
  /** A config's path, or true for the one in the working folder, if any. Options win over it. */
  config: z.union([z.string(), z.literal(true)]).optional(),
  /** Hears what the command would say on standard error, such as that a build is being installed. */
  onStatus: port<(message: string) => void>('a function', 'call').optional(),
};

const output = {
  /** Where to write what the command writes. Without it, no file is kept. */
  out: text.optional(),
  /** Also writes `ci-summary.md` there. */
  summary: flag,
};

export const launchSchema = z.strictObject({
  ...project,
  /** It may be left out if there is a `config`. */
  build: build<string | BuildOptions>(),
  /** Ids, and scenarios of your own. By default every known one. */
  scenarios: z
    .array(z.union([text, scenario]))
    .min(1)
    .readonly()
    .optional(),
  scenarioFiles: paths,
  settings,
  /** For every build that does not give its own, as are `timeoutSeconds` and `headed`. */
  extensions: paths,
  timeoutSeconds: configSchema.shape.timeoutSeconds,
  headed: flag,
  /** As the config's `mock`. */
  mock: given(configSchema.shape.mock.unwrap()).optional(),
  signal: port<AbortSignal>('an AbortSignal', 'throwIfAborted').optional(),
});

const run = <Event>() => ({
  ...launchSchema.shape,
  ...output,
  /** It may be left out if there is a `config`. */
  build: build(),
  /** In place of the mock server. */
  llm: port<Llm>('an Llm', 'serve').optional(),
  clock: port<Clock>('a Clock', 'sleepUntil').optional(),
  /** Each gets every event. They are left open. */
  sinks: z.array(port<MetricSink<Event>>('a MetricSink', 'append')).readonly().optional(),
});

export const mergeSchema = z.strictObject({ out: output.out, onStatus: project.onStatus });
export const reportSchema = z.strictObject({ summary: output.summary });

export const compareSchema = z.strictObject({
  ...project,
  ...output,
  /** 0.2, the default, flags 20% worse. */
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

const sides = {
  /** A second build to compare with. */
  baselineBuild: build(),
  /** A git ref: the baseline is the project at that commit. */
  baselineRef: text.optional(),
  /** As the config's: the command that builds a fresh checkout. */
  prepare: text.optional(),
  /** The path of a saved result. */
  baseline: text.optional(),
  /** Compares with nothing, whatever the config says. */
  noBaseline: flag,
  /** For one side. With no other baseline, these four compare the build with itself. */
  testSettings: settings,
  baselineSettings: settings,
  testExtensions: paths,
  baselineExtensions: paths,
};

export const benchSchema = z
  .strictObject({
    ...run<BenchEvent>(),
    ...compareSchema.shape,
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
