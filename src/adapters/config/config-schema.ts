import { z } from 'zod';
import type { Threshold } from '../../core/bench/events.ts';
import { METRICS, type Metric } from '../../core/metrics/catalogue.ts';
import { sum } from '../../core/stats/descriptive.ts';
import { e2eSchema } from './e2e-schema.ts';
import { mockSchema } from './mock-schema.ts';

const count = z.int().min(1);
const text = z.string().min(1);
/** In JSON, "C:\temp\new" with single backslashes is valid, and holds a tab and a line break. */
const path = text.regex(
  /^[^\b\f\n\r\t]*$/,
  'a backslash here made a control character; write it twice, or use /',
);
export const fraction = z.number().min(0).max(10, 'a threshold is a fraction: 0.2 flags 20% worse');

const UNITS_MS = { s: 1_000, m: 60_000, h: 3_600_000 };
const DURATION = /^(?:\s*\d{1,5}(?:\.\d+)?\s*(?:s|sec|seconds?|m|min|minutes?|h|hours?))+\s*$/;
export const DURATION_FORM = 'a time with its unit, such as 90s or 10m';

/** Such as "90s", "10 min" or "1h30m". */
export const duration = z
  .string(`expected ${DURATION_FORM}`)
  .regex(DURATION, `expected ${DURATION_FORM}`)
  .refine((given) => durationMs(given) > 0, 'expected a time above zero');

export function durationMs(given: string): number {
  const parts = [...given.matchAll(/([\d.]+)\s*([smh])/g)];
  return sum(parts.map(([, amount, unit]) => Number(amount) * UNITS_MS[unit as keyof typeof UNITS_MS]));
}

/** A fraction, a percentage, or an amount in the metric's own unit. */
function thresholdOf({ unit }: Metric): z.ZodType<Threshold, number | string> {
  const suffix = unit === 'count' ? '' : unit;
  // A pattern in a JSON Schema has no flags.
  const inAnyCase = suffix.replace(/./g, (letter) => `[${letter.toLowerCase()}${letter.toUpperCase()}]`);
  const form = new RegExp(`^\\s*(\\d{1,15}(?:\\.\\d+)?)\\s*(%|${inAnyCase})\\s*$`);
  const expected = `expected a fraction such as 0.2, or an amount such as "${unit === 'ms' ? 100 : 5}${suffix}"`;
  const written = z
    .string()
    .regex(form, expected)
    .refine(
      (given) => !given.includes('%') || Number.parseFloat(given) <= 1000,
      'a percentage is at most 1000',
    );
  return z.union([fraction, written]).transform((given) => {
    if (typeof given === 'number') return given;
    const amount = Number.parseFloat(given);
    return given.includes('%') ? amount / 100 : { absolute: amount };
  });
}

export const metricThresholds = z.strictObject(
  Object.fromEntries(METRICS.map((metric) => [metric.id, thresholdOf(metric).optional()])),
);

export const knownLeaks = z.array(z.string().trim().min(3));

const selectors = {
  input: text.optional().describe('CSS selector of the message box.'),
  response: text.optional().describe('CSS selector of each reply.'),
  busy: text.optional().describe('CSS selector of something visible only while a reply is under way.'),
  ready: text.optional().describe('CSS selector of something visible once the app takes messages.'),
  newChat: text
    .optional()
    .describe('CSS selector of the New Chat control. Without it, the page is reloaded.'),
  send: text.optional().describe('CSS selector of the Send control. Without it, sendKey submits.'),
  sendKey: z
    .string()
    .regex(
      /^(?:(?:Control|Meta|ControlOrMeta|Shift|Alt)\+)*Enter$/,
      'expected Enter after any modifiers, as in "ControlOrMeta+Enter" or "Shift+Enter"',
    )
    .optional()
    .describe('The keys that submit. By default Enter.'),
  stop: text.optional().describe('CSS selector of the Stop control.'),
  chatList: text.optional().describe('CSS selector of each entry that opens a chat.'),
};

const setup = path.optional().describe('A module whose default export gets the page after each launch.');

const surface = z.discriminatedUnion('kind', [
  z.strictObject({
    kind: z.literal('vscode-chat'),
    participant: z
      .string()
      .regex(/^@?[\w.-]+(?: \/[^\s/]+)?$/, 'expected a name, as in "tidy" or "tidy /short"')
      .optional()
      .describe('The chat participant that messages go to, and optionally its slash command.'),
    setup,
  }),
  z.strictObject({
    kind: z.literal('page').optional(),
    ...selectors,
    setup,
    storageState: path.optional().describe("Cookies and local storage, in Playwright's format."),
  }),
  z.strictObject({
    kind: z.literal('webview'),
    title: text.optional().describe("The panel's title, or the view's name."),
    command: text.optional().describe('The id or palette title of the command that shows it.'),
    ...selectors,
    setup,
    newChatCommand: text.optional().describe('The command that starts a new chat, if there is no newChat.'),
  }),
]);

export const configSchema = z.strictObject({
  $schema: z.string().optional(),
  build: path.optional().describe('As --build.'),
  extensions: z.array(path).optional().describe('As --extension.'),
  settings: z.record(z.string(), z.json()).optional().describe('As --setting.'),
  extensionState: z
    .record(
      z.string().regex(/^[^.\s]+\.\S+$/, 'an extension\'s id is its publisher and name, as in "acme.chat"'),
      z.strictObject({
        globalState: z.record(z.string(), z.json()).optional(),
        secrets: z.record(z.string(), z.string()).optional(),
      }),
    )
    .optional()
    .describe(
      "By an extension's id: what it has stored at launch. {llmUrl}, {llmHost} and {llmPort} are filled in.",
    ),
  workspace: path.optional().describe('The folder that VS Code opens a copy of.'),
  env: z
    .record(z.string(), z.string())
    .optional()
    .describe('Variables for VS Code or an Electron app. {llmUrl} is filled in.'),
  windowSelector: text
    .optional()
    .describe('For an Electron app with several windows: CSS that only the wanted one matches.'),
  viewport: z
    .strictObject({ width: count.max(10_000), height: count.max(10_000) })
    .optional()
    .describe("The window's size in CSS pixels. By default 1440 by 900."),
  pixelRatio: z.number().min(0.5).max(4).optional().describe('Device pixels for each CSS pixel.'),
  routes: z
    .array(
      z
        .string()
        .regex(/^(?:https?:\/\/|\/|\*)/, 'expected a URL or a path, as in "https://api.openai.com/*"'),
    )
    .optional()
    .describe("URLs of the page's own requests that go to the mock. * stands for any text."),
  scenarioFiles: z.array(path).optional().describe('As --scenario-file.'),
  scenarios: z.array(text).min(1).optional().describe('As --scenario.'),
  checkFiles: z.array(path).optional().describe('As --check-file.'),
  checks: z
    .record(z.string(), z.enum(['off', 'known']))
    .optional()
    .describe('By id: checks that are not run, and those whose failure is shown and does not fail the run.'),
  tools: z
    .array(text)
    .optional()
    .describe("The app's tools that built-in scenarios may call. By default, those that plainly only read."),
  timeoutSeconds: z.number().positive().optional().describe('As --timeout.'),
  surface: surface.optional().describe("Where the chat is. By default VS Code's own."),
  server: z
    .strictObject({
      command: text,
      env: z.record(z.string(), z.string()).optional(),
      url: text.optional().describe('Where the app is served. By default http://127.0.0.1:{port}/.'),
    })
    .optional()
    .describe('Starts the app. {llmUrl} and {port} are filled in.'),
  mock: mockSchema.optional(),
  e2e: e2eSchema.optional(),
  perfRegression: z
    .strictObject({
      baselineBuild: path.optional().describe('As --baseline-build.'),
      runsPerScenario: count.optional().describe('As --runs.'),
      maxRuns: count.optional().describe('As --max-runs.'),
      budget: duration.optional().describe('As --budget.'),
      regressionThreshold: fraction.optional().describe('As --threshold.'),
      metricThresholds: metricThresholds.optional().describe('A threshold for one metric, which then gates.'),
    })
    .optional(),
  memLeaks: z
    .strictObject({
      baselineBuild: z.string().min(1).optional().describe('As --baseline-build.'),
      iterations: count.optional().describe('As --iterations.'),
      messages: count.optional().describe('As --messages.'),
      leakThresholdMB: z
        .number()
        .positive()
        .optional()
        .describe('As --threshold: MB in all, or MB a message where "messages" is set.'),
      ignore: knownLeaks
        .optional()
        .describe(
          "Known leaks: text that is part of a suspect's name or source, or of the end of its retainer path.",
        ),
    })
    .refine(
      ({ iterations, messages }) => iterations === undefined || messages === undefined,
      '"iterations" and "messages" are two ways to run the check; keep one',
    )
    .optional(),
});
