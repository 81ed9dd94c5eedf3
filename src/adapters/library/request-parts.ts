import { z } from 'zod';
import type { Given } from '../../core/given.ts';
import type { Settings } from '../../core/ports/build.ts';
import type { Clock } from '../../core/ports/clock.ts';
import type { HostDriver } from '../../core/ports/host-driver.ts';
import type { Llm } from '../../core/ports/llm.ts';
import type { MetricSink } from '../../core/ports/metric-sink.ts';
import type { Scenario } from '../../core/scenario/scenario.ts';
import { scenarioSchema } from '../../core/scenario/scenario-schema.ts';
import { configSchema } from '../config/config-schema.ts';

// What the requests of several use cases share.

export const count = z.int().min(1).optional();
export const text = z.string().min(1);
export const flag = z.boolean().optional();
export const paths = z.array(z.string()).readonly().optional();
export const scenario = scenarioSchema as z.ZodType<Scenario, Scenario>;
const settings = configSchema.shape.settings as z.ZodOptional<z.ZodType<Settings, Settings>>;

export function given<Schema extends z.ZodType>(schema: Schema) {
  return schema as z.ZodType as z.ZodType<z.output<Schema>, Given<z.input<Schema>>>;
}

export function port<Port>(name: string, method: (keyof Port & string) | 'call'): z.ZodType<Port, Port> {
  return z.custom<Port>(
    (value) => typeof Reflect.get(Object(value), method) === 'function',
    `expected ${name}`,
  );
}

export function notBoth<Key extends string>(one: Key, other: Key) {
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

export const project = {
  /** A config's path, or true for the one in the working folder, if any. Options win over it. */
  config: z.union([z.string(), z.literal(true)]).optional(),
  /** Hears what the command would say on standard error, such as that a build is being installed. */
  onStatus: port<(message: string) => void>('a function', 'call').optional(),
};

export const output = {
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

export const run = <Event>() => ({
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

export const sides = {
  /** A second build to compare with. */
  baselineBuild: build(),
  /** A git ref: the baseline is the project at that commit. */
  baselineRef: text.optional(),
  /** As the config's: the command that builds a fresh checkout. Given here, it builds `build` too. */
  prepare: text.optional(),
  /** With `baselineRef`: tests the working tree as it is already built. */
  noPrepare: flag,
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
