import { z } from 'zod';
import type { Given } from '../../core/given.ts';
import type { HostDriver } from '../../core/ports/host-driver.ts';

const count = z.int().min(1);
const text = z.string().min(1);
/** In JSON, "C:\temp\new" with single backslashes is valid, and holds a tab and a line break. */
export const path = text.regex(
  /^[^\b\f\n\r\t]*$/,
  'a backslash here made a control character; write it twice, or use /',
);

export const selectors = {
  input: text.optional().describe('CSS selector of the message box.'),
  response: text
    .optional()
    .describe('CSS selector of each reply, also while it grows. The last match is the newest.'),
  question: text
    .optional()
    .describe("CSS selector of each of the user's messages. By default they are found by their text."),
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
  regenerate: text.optional().describe("CSS selector of a reply's Regenerate control."),
  edit: text.optional().describe("CSS selector of a question's Edit control."),
  deleteChat: text
    .optional()
    .describe('CSS selector of the Delete control of a listed chat, or of the open one.'),
  copy: text.optional().describe("CSS selector of a reply's Copy control."),
  copyCode: text.optional().describe("CSS selector of a code block's Copy control."),
  approve: text.optional().describe('CSS selector of the control that lets one tool call run.'),
  deny: text.optional().describe('CSS selector of the control that refuses it.'),
};

const setup = path
  .optional()
  .describe(
    'A module whose default export gets the page after each launch, and after a reload that undoes its work.',
  );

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

/** The config's keys that say how to run the app and where its chat is. No flag stands for them. */
export const appSchema = z.strictObject({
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
  surface: surface.optional().describe("Where the chat is. By default VS Code's own."),
  server: z
    .strictObject({
      command: text.describe('A line for the shell, which must stay in the foreground.'),
      env: z.record(z.string(), z.string()).optional().describe('Variables to add to yours.'),
      url: text.optional().describe('Where the app is served. By default http://127.0.0.1:{port}/.'),
      startTimeoutSeconds: z
        .number()
        .positive()
        .optional()
        .describe(
          'How long it may take to listen, and again to serve the page. By default 900, or 120 with no work and no new output.',
        ),
    })
    .optional()
    .describe('Starts the app. {llmUrl} and {port} are filled in.'),
});

export const buildOptionsSchema = appSchema.extend({
  build: text,
  extensions: z.array(path).optional(),
  timeoutSeconds: z.number().positive().optional(),
  headed: z.boolean().optional(),
});

/** A `--build` value, with the config's keys that say how to run it. Paths are relative to the working folder. */
export interface BuildOptions extends Given<z.input<typeof buildOptionsSchema>> {}

/** A `--build` value, the same with options, or a driver of your own or a fake. */
export type BuildSpec = string | BuildOptions | HostDriver;
