import { z } from 'zod';
import { duration, fraction, limits, metricThresholds } from './amounts.ts';
import { e2eSchema } from './e2e-schema.ts';
import { mockSchema } from './mock-schema.ts';

const count = z.int().min(1);
const text = z.string().min(1);
/** In JSON, "C:\temp\new" with single backslashes is valid, and holds a tab and a line break. */
const path = text.regex(
  /^[^\b\f\n\r\t]*$/,
  'a backslash here made a control character; write it twice, or use /',
);

export const knownLeaks = z.array(z.string().trim().min(3));

export const selectors = {
  input: text.optional().describe('CSS selector of the message box.'),
  response: text
    .optional()
    .describe('CSS selector of each reply, also while it grows. The last match is the newest.'),
  busy: text
    .optional()
    .describe(
      'CSS selector of something visible only while a reply is under way. Without it, there is no timeToComplete.',
    ),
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
    .describe('The keys that submit, as in ControlOrMeta+Enter. By default Enter.'),
  stop: text
    .optional()
    .describe('CSS selector of the Stop control. Without it, what presses Stop is skipped.'),
  chatList: text
    .optional()
    .describe('CSS selector of each entry that opens a chat. Without it, what reopens one is skipped.'),
};

const setup = path.optional().describe('A module whose default export gets the page after each launch.');

const KINDS = 'page, which is the default, webview or vscode-chat.';

const surface = z.discriminatedUnion('kind', [
  z.strictObject({
    kind: z.literal('vscode-chat').describe(KINDS),
    participant: z
      .string()
      .regex(/^@?[\w.-]+(?: \/[^\s/]+)?$/, 'expected a name, as in "tidy" or "tidy /short"')
      .optional()
      .describe('The chat participant that messages go to, and optionally its slash command.'),
    setup,
  }),
  z.strictObject({
    kind: z.literal('page').optional().describe(KINDS),
    ...selectors,
    setup,
    storageState: path.optional().describe("Cookies and local storage, in Playwright's format."),
  }),
  z.strictObject({
    kind: z.literal('webview').describe(KINDS),
    title: text.optional().describe("For a webview: the panel's title, or the view's name."),
    command: text.optional().describe('For a webview: the id or palette title of the command that shows it.'),
    ...selectors,
    setup,
    newChatCommand: text
      .optional()
      .describe('For a webview: the command that starts a new chat, if there is no newChat.'),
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
    .describe(
      "URLs of the page's own requests that go to the mock, with their path kept. * stands for any text.",
    ),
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
      command: text.describe('A line for the shell, which must stay in the foreground.'),
      env: z.record(z.string(), z.string()).optional().describe('Variables to add to yours.'),
      url: text.optional().describe('Where the app is served. By default http://127.0.0.1:{port}/.'),
    })
    .optional()
    .describe('Starts the app. {llmUrl} and {port} are filled in.'),
  prepare: text
    .optional()
    .describe(
      'For --baseline-ref and bisect: the command that builds a fresh checkout, as in "npm ci && npm run build".',
    ),
  limits: limits
    .optional()
    .describe(
      'By scenario, or * for all, and by metric: a ceiling that fails bench with or without a baseline, as in "200ms".',
    ),
  mock: mockSchema.optional(),
  e2e: e2eSchema.optional(),
  perfRegression: z
    .strictObject({
      baselineBuild: path
        .optional()
        .describe(
          'As --baseline-build, for bench and check. It is left out when --build is another kind of app.',
        ),
      runsPerScenario: count.optional().describe('As --runs.'),
      maxRuns: count.optional().describe('As --max-runs.'),
      budget: duration.optional().describe('As --budget.'),
      regressionThreshold: fraction.optional().describe('As --threshold.'),
      metricThresholds: metricThresholds
        .optional()
        .describe('By metric, which then gates: a fraction, a percentage, or an amount such as "100ms".'),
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
