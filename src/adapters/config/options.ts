// The options of each command. An entry gives the library's option, its flag and its key in the config.
import { z } from 'zod';
import { DEFAULT_BUDGET_MS, DEFAULT_THRESHOLD } from '../../core/bench/defaults.ts';
import type { BenchEvent } from '../../core/bench/events.ts';
import type { Check } from '../../core/check/check.ts';
import type { CheckEvent } from '../../core/check/events.ts';
import type { E2eEvent } from '../../core/e2e/outcome.ts';
import { settings as settingsSchema } from '../../core/events.ts';
import type { ExploreEvent } from '../../core/explore/events.ts';
import type { Given } from '../../core/given.ts';
import type { LeakEvent } from '../../core/leak/events.ts';
import { DEFAULT_THRESHOLD_MB } from '../../core/leak/plan.ts';
import type { Clock } from '../../core/ports/clock.ts';
import type { Llm } from '../../core/ports/llm.ts';
import type { MetricSink } from '../../core/ports/metric-sink.ts';
import type { StepCompiler } from '../../core/ports/step-compiler.ts';
import type { Scenario } from '../../core/scenario/scenario.ts';
import { patternSchema, scenarioSchema } from '../../core/scenario/scenario-schema.ts';
import { duration, fraction, limits, metricThresholds, storedThresholds } from './amounts.ts';
import { type BuildSpec, path } from './app-schema.ts';
import { compilerSchema } from './e2e-schema.ts';
import {
  numberFrom,
  repeated,
  scales,
  setting,
  shard,
  threshold,
  wallTime,
  wholeNumber,
} from './flag-values.ts';
import { mockSchema } from './mock-schema.ts';
import { configured, type Option, type OptionTable } from './option.ts';

/** Gives a function that makes the options of one type of value, each from its flag, its help and what else it has. */
function ofType<const Type extends Option>(type: Type) {
  return <const More = object>(flag: string, help: string, more?: More & Partial<Option>) =>
    ({ ...type, flag, help, ...more }) as Type & NoInfer<More> & { flag: string; help: string };
}

function port<Port>(name: string, method: (keyof Port & string) | 'call'): z.ZodType<Port, Port> {
  return z.custom<Port>((value) => typeof Object(value)[method] === 'function', `expected ${name}`);
}

const given = <Schema extends z.ZodType>(schema: Schema) =>
  schema as z.ZodType as z.ZodType<z.output<Schema>, Given<z.input<Schema>>>;
/** Read-only in its type alone, as an editor would forbid changes to a key that is so in the config's JSON Schema. */
const listOf = <Item extends z.ZodType>(item: Item) =>
  z.array(item) as z.ZodType<readonly z.output<Item>[], readonly z.input<Item>[]>;
const name = z.string().min(1);
const scenario = scenarioSchema as z.ZodType<Scenario, Scenario>;
/** Each gets every event. They are left open. */
const sinksOf = <Event>() => ({ schema: listOf(port<MetricSink<Event>>('a MetricSink', 'append')) });

const toggle = ofType({ schema: z.boolean() });
const text = ofType({ schema: name });
const count = ofType({ schema: z.int().min(1), parse: wholeNumber });
const amount = ofType({ schema: z.number().positive() });
const file = ofType({ schema: name, isPath: true });
const files = ofType({ schema: listOf(z.string()), inConfig: z.array(path), parse: repeated, isPath: true });
const settings = ofType({ schema: settingsSchema, parse: setting });
/** Its own keys are checked where the driver is made, so that an error names the key within them. */
const build = ofType({
  schema: z.custom<BuildSpec>(
    (value) => typeof value === 'string' || (typeof value === 'object' && value !== null),
    'expected a build, such as "demo"',
  ),
  inConfig: path,
});

export const PROJECT = {
  /** A path, or true for the config in the working folder, if any. */
  config: {
    schema: z.union([z.string(), z.literal(true)]),
    flag: '--config <file>',
    help: 'the config (default: chatrig.config.jsonc, if it is there)',
  },
  /** Hears what the command would say on standard error, such as that a build is being installed. */
  onStatus: { schema: port<(message: string) => void>('a function', 'call') },
} satisfies OptionTable;

/** Without it, the library keeps no file. */
const out = text('--out <dir>', 'where to write (default: .chatrig/TIMESTAMP)');
const summary = toggle('--ci', "write ci-summary.md and add it to the job's summary");
const mock = { schema: given(mockSchema), config: 'mock', conflicts: 'llm' };
const scenarioFiles = files(
  '--scenario-file <file>',
  'more scenarios: JSON, JSONC, JS, TS or .sse; repeats',
  {
    config: 'scenarioFiles',
    adds: true,
  },
);

export const HOST = {
  ...PROJECT,
  build: build(
    '-b, --build <build>',
    'code-server@VERSION, a VS Code version, a path, a URL, or demo[:DEFECT]',
    {
      config: 'build',
    },
  ),
  settings: settings(
    '--setting <key=value>',
    'a VS Code setting, or a query parameter of a web app; repeats',
    {
      config: 'settings',
      adds: true,
      default: {},
    },
  ),
  /** For every build that does not give its own, as are `timeoutSeconds` and `headed`. */
  extensions: files('--extension <path>', 'an extension folder or .vsix to load; repeats', {
    config: 'extensions',
  }),
  timeoutSeconds: amount('--timeout <seconds>', 'how long the UI may show no progress (default: 30)', {
    parse: numberFrom(0.1, '60'),
    config: 'timeoutSeconds',
  }),
  headed: toggle('--headed', 'show the browser'),
  mock,
  signal: { schema: port<AbortSignal>('an AbortSignal', 'throwIfAborted') },
} satisfies OptionTable;

export const SERVE = { ...PROJECT, scenarioFiles, mock } satisfies OptionTable;

export const LAUNCH = {
  ...HOST,
  scenarioFiles,
  /** Ids, and scenarios of your own. */
  scenarios: {
    schema: z
      .array(z.union([name, scenario]))
      .min(1)
      .readonly(),
    flag: '-s, --scenario <id>',
    help: "a scenario to play; repeats (default: the config's, or all)",
    parse: repeated,
    config: 'scenarios',
    inConfig: z.array(name).min(1),
  },
} satisfies OptionTable;

const RUN = {
  out,
  /** In place of the mock server. */
  llm: { schema: port<Llm>('an Llm', 'serve') },
  clock: { schema: port<Clock>('a Clock', 'sleepUntil') },
} satisfies OptionTable;

export const SIDES = {
  baselineRef: text(
    '--baseline-ref <ref>',
    'compare with the project at this git ref; the config\'s "prepare" builds both',
  ),
  /** Given here, it builds `build` too. */
  prepare: {
    schema: name,
    config: 'prepare',
    about:
      'For --baseline-ref and bisect: the command that builds a fresh checkout, as in "npm ci && npm run build".',
  },
  noPrepare: toggle('--no-prepare', 'with --baseline-ref: test the working tree as it is already built'),
  baselineBuild: build('--baseline-build <build>', 'compare with a second build', {
    config: 'perfRegression.baselineBuild',
    about: 'As --baseline-build, for bench and check. It is left out when --build is another kind of app.',
    unless: (request) => request.noBaseline || request.baseline || request.baselineRef,
  }),
  baseline: file('--baseline <path>', 'compare with an earlier run: its folder or its results file'),
  noBaseline: toggle('--no-baseline', 'compare with nothing, whatever the config says'),
  /** With no other baseline, these four compare the build with itself. */
  testSettings: settings('--test-setting <key=value>', 'a setting for the test side alone; repeats'),
  baselineSettings: settings(
    '--baseline-setting <key=value>',
    'a setting for the baseline side alone; repeats',
  ),
  testExtensions: files('--test-extension <path>', 'an extension for the test side alone; repeats'),
  baselineExtensions: files(
    '--baseline-extension <path>',
    'an extension for the baseline side alone; repeats',
  ),
} satisfies OptionTable;

const THRESHOLDS = {
  threshold: {
    schema: fraction,
    flag: '--threshold <fraction>',
    help: `0.2 or 20% flags 20% worse (default: ${DEFAULT_THRESHOLD})`,
    parse: threshold,
    config: 'perfRegression.regressionThreshold',
    default: DEFAULT_THRESHOLD,
  },
  metricThresholds: {
    schema: metricThresholds,
    config: 'perfRegression.metricThresholds',
    about: 'By metric, which then gates: a fraction, a percentage, or an amount such as "100ms".',
    adds: true,
    default: {},
  },
} satisfies OptionTable;

/** As a run has stored them. */
export const STORED_THRESHOLDS = {
  threshold: { ...THRESHOLDS.threshold, schema: storedThresholds.fraction },
  metricThresholds: { ...THRESHOLDS.metricThresholds, schema: storedThresholds.metricThresholds },
} satisfies OptionTable;

export const COMPARE = {
  ...PROJECT,
  ...THRESHOLDS,
  out: text(out.flag, 'also write the results and reports there'),
  summary,
  limits: {
    schema: limits,
    config: 'limits',
    about:
      'By scenario, or * for all, and by metric: a ceiling that fails bench with or without a baseline, as in "200ms".',
  },
} satisfies OptionTable;

export const MERGE = { out, onStatus: PROJECT.onStatus } satisfies OptionTable;
export const REPORT = { summary } satisfies OptionTable;

const COST = {
  budget: {
    schema: duration,
    flag: '--budget <time>',
    help: `the most time that a comparison may take, such as 90s (default: ${DEFAULT_BUDGET_MS / 60_000}m for two live builds)`,
    parse: wallTime,
    config: 'perfRegression.budget',
  },
  whole: toggle(
    '--whole',
    'play the long built-in scenarios in full, as is done for those named with --scenario',
  ),
  cpuThrottle: ofType({ schema: z.number().min(1) })(
    '--cpu-throttle <n>',
    "slow the UI's processor down n times",
    {
      parse: numberFrom(1, '4'),
      default: 1,
    },
  ),
} satisfies OptionTable;

export const BENCH = {
  ...LAUNCH,
  ...COMPARE,
  ...RUN,
  ...SIDES,
  ...COST,
  sinks: sinksOf<BenchEvent>(),
  summary: toggle(summary.flag, `ask nothing, use no cache, ${summary.help}`),
  runs: count(
    '--runs <n>',
    'exactly this many samples a scenario and build (default: until decided; 5 with no baseline)',
    { config: 'perfRegression.runsPerScenario', conflicts: 'maxRuns' },
  ),
  maxRuns: count(
    '--max-runs <n>',
    'sample each scenario, whole and on its own, until decided or up to this many',
    {
      config: 'perfRegression.maxRuns',
      conflicts: 'runs',
      // A baseline that is saved on its own gets a full set of samples.
      unless: (request) => request.saveBaseline && !request.baselineBuild && !request.baselineRef,
    },
  ),
  saveBaseline: toggle('--save-baseline', 'after comparing, store this result at --baseline'),
  cold: toggle('--cold', 'launch afresh for every sample, and measure the first message', { default: false }),
  productionBuild: toggle('--production-build', 'in a VS Code checkout, package it and test that', {
    conflicts: 'baselineRef',
  }),
  cache: toggle('--cache', "reuse a released baseline's stored samples, and top them up"),
  /** `index` starts at 1. */
  shard: {
    schema: z
      .strictObject({ index: z.int().min(1), count: z.int().min(1).max(9999) })
      .refine(({ index, count }) => index <= count, 'the index runs from 1 to the count'),
    flag: '--shard <i/n>',
    help: "this machine's share of the scenarios",
    parse: shard,
  },
  scale: {
    schema: listOf(z.int().min(1).max(1000))
      .transform((sizes) => [...new Set(sizes)].sort((one, other) => one - other))
      .refine((sizes) => sizes.length >= 2, 'give two or more different sizes, such as [1, 2, 4, 8]'),
    flag: '--scale <sizes>',
    help: 'play each scenario at these sizes, such as 1,2,4,8, and report its growth',
    parse: scales,
  },
  profile: toggle('--profile', 'keep CPU profiles and traces'),
  heapSnapshots: toggle('--heap-snapshots', 'keep heap snapshots'),
  cleanupDiagnostics: toggle('--cleanup-diagnostics', 'keep those only for scenarios that regressed'),
  blame: toggle('--no-blame', 'do not profile after a regression'),
  history: file('--history <file>', "add this run's figures and commit to the file, and report their trend"),
} satisfies OptionTable;

export const RESUME = {
  ...BENCH,
  ...STORED_THRESHOLDS,
  force: toggle(
    '--force',
    "do not ask when the build modes differ; resume although the server's files changed",
  ),
} satisfies OptionTable;

export const BISECT = {
  good: text('--good <ref>', 'a commit, branch or tag without the regression', { isRequired: true }),
  bad: text('--bad <ref>', 'one with it (default: HEAD)', { default: 'HEAD' }),
  ...LAUNCH,
  ...THRESHOLDS,
  ...COST,
  out,
  prepare: SIDES.prepare,
} satisfies OptionTable;

const messages = count('-n, --messages <n>', 'instead, send this many messages in one conversation', {
  config: 'memLeaks.messages',
  conflicts: 'iterations',
});

export const LEAK = {
  ...LAUNCH,
  ...RUN,
  ...SIDES,
  sinks: sinksOf<LeakEvent>(),
  summary,
  // The config's baseline for bench would let a leak pass that has always failed.
  baselineBuild: { ...SIDES.baselineBuild, config: 'memLeaks.baselineBuild', about: undefined },
  iterations: count(
    '--iterations <n>',
    'exactly this many cycles of work, new chat, measure (default: until decided, 5 to 30)',
    { config: 'memLeaks.iterations', conflicts: 'messages' },
  ),
  messages,
  thresholdMB: amount(
    '--threshold <mb>',
    `how much a heap may grow: MB in all (default: ${DEFAULT_THRESHOLD_MB.cycle}), or with --messages MB a message (default: ${DEFAULT_THRESHOLD_MB.message})`,
    {
      parse: numberFrom(0.001, '10'),
      config: 'memLeaks.leakThresholdMB',
      about: 'As --threshold: MB in all, or MB a message where "messages" is set.',
      // It is in the unit of the config's own way to run.
      unless: (request, config) => (configured(config, messages) ? request.iterations : request.messages),
    },
  ),
  ignore: {
    schema: listOf(z.string().trim().min(3)),
    config: 'memLeaks.ignore',
    about:
      "Known leaks: text that is part of a suspect's name or source, or of the end of its retainer path.",
    default: [],
  },
  whole: COST.whole,
  heapSnapshots: toggle('--heap-snapshots', 'name what grows even if it is no leak, and keep the snapshots', {
    default: false,
  }),
} satisfies OptionTable;

export const CHECK = {
  ...HOST,
  ...RUN,
  ...SIDES,
  sinks: sinksOf<CheckEvent>(),
  summary,
  /** Ids, and checks of your own. */
  checks: {
    schema: z.array(z.custom<string | Check>(Boolean, 'expected an id or a check')).min(1).readonly(),
    flag: '--check <id>',
    help: 'a check to run; repeats (default: all that the config leaves on)',
    parse: repeated,
  },
  checkFiles: files(
    '--check-file <file>',
    'a JS or TS module with checks of your own, or a replay file; repeats',
    {
      config: 'checkFiles',
      adds: true,
    },
  ),
  seed: count('--seed <n>', "what the replies are made from (default: 1, or a saved baseline's)"),
} satisfies OptionTable;

export const EXPLORE = {
  ...HOST,
  ...RUN,
  ...SIDES,
  sinks: sinksOf<ExploreEvent>(),
  summary,
  budget: {
    schema: duration,
    flag: '--budget <time>',
    help: 'how long it searches; shrinking comes on top (default: 2m)',
    parse: wallTime,
  },
  seed: count('--seed <n>', 'what the sequences are made from (default: a new one)'),
  replay: file('--replay <file>', 'play one finding again, and search for nothing'),
} satisfies OptionTable;

export const DOCTOR = { ...HOST, ...RUN, scenarioFiles } satisfies OptionTable;

export const INIT = {
  ...HOST,
  out,
  build: { ...HOST.build, schema: z.string() },
  server: text('--server <command>', 'the command that starts your app; {port} and {llmUrl} are filled in'),
  url: text('--url <url>', "the chat's address or path on that server (default: http://localhost:{port}/)"),
  command: text('--command <id>', "for an extension's webview chat: the VS Code command that shows it"),
  force: toggle('--force', 'replace the surface of an existing config'),
} satisfies OptionTable;

export const REPLAY = {
  ...DOCTOR,
  sinks: sinksOf<E2eEvent>(),
  summary,
  /** Scripts that a message can select with `[scenario:ID]`, besides the built-in ones. */
  replies: { schema: listOf(scenario) },
  dir: file('--dir <dir>', 'the folder of NAME.scenario.md files (default: e2e, or else scenarios)', {
    config: 'e2e.dir',
  }),
  /** Only the scenarios with this in their file name. */
  filter: { schema: z.string() },
  stepTimeoutSeconds: {
    schema: z.number().positive(),
    config: 'e2e.stepTimeoutSeconds',
    about: 'How long a command waits for its condition while no reply grows; 15 by default.',
  },
  ignoreErrors: {
    schema: listOf(patternSchema),
    config: 'e2e.ignoreErrors',
    about: 'Regular expressions for uncaught errors that fail no scenario.',
  },
} satisfies OptionTable;

export const GENERATE = {
  ...REPLAY,
  summary: { schema: summary.schema },
  compiler: {
    schema: z.union([port<StepCompiler>('a StepCompiler', 'compile'), given(compilerSchema)]),
    config: 'e2e.compiler',
    inConfig: compilerSchema,
    about: 'The model for steps that the grammar does not know.',
  },
  force: toggle('--force', 'compile unchanged steps too'),
} satisfies OptionTable;
