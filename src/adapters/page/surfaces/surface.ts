import type { Frame, Locator, Page } from 'playwright';
import type { Settings } from '../../../core/ports/build.ts';
import type { ActionOf, ActionOutcome } from '../../../core/ports/chat.ts';
import type { LaunchedApp } from '../../launch/launcher.ts';
import type { HostProgress } from '../host-progress.ts';
import type { ReadSelectors } from '../in-page/protocol.ts';

export interface SurfaceHost {
  readonly app: LaunchedApp;
  readonly progress: HostProgress;
  readonly llmUrl: string;
  readonly ownMessages?: readonly string[];
  readonly isForChecks?: boolean;
}

export interface SetupContext {
  readonly llmUrl: string;
  readonly llmHost: string;
  readonly llmPort: number;
  /** A webview's frame, or else the page's own. */
  readonly frame: Frame;
}

/** Runs after each launch, and after a reload that has undone it: to log in, say, or close a welcome dialog. */
export type PageSetup = (page: Page, context: SetupContext) => Promise<void>;

export async function runSetup(
  setup: PageSetup | undefined,
  { app: { page }, llmUrl }: SurfaceHost,
  frame = page.mainFrame(),
): Promise<void> {
  const { hostname, port } = new URL(llmUrl);
  await setup?.(page, { llmUrl, llmHost: hostname, llmPort: Number(port), frame });
}

/** Knows where a chat is inside an app, and how a user works it. Every selector lives in a surface. */
export interface Surface {
  /** Brings the chat up. Fails at once, with candidates, when something that it needs is not there. */
  open(host: SurfaceHost): Promise<OpenSurface>;
  /** How many times longer than usual that may take. */
  readonly taskCount?: number;
  /** Of a launch for checks, under the user's own. */
  readonly checkSettings?: Settings;
}

/** Each belongs to one message, one block of code, one call or one listed chat. */
export const MESSAGE_CONTROLS = [
  'regenerate',
  'edit',
  'deleteChat',
  'copy',
  'copyCode',
  'approve',
  'deny',
] as const;
export type MessageControl = (typeof MESSAGE_CONTROLS)[number];

/** The entries that open a chat, in the order of the page. */
export interface ListedChats {
  readonly frame: Frame;
  readonly all: Locator;
  /** Of each entry among `all`, some of which may be hidden. */
  readonly places: readonly number[];
  readonly titles: readonly string[];
}

export interface OpenSurface {
  /** The frame that holds the chat now. */
  frame(): Promise<Frame>;
  /** The same without waiting: absent while the chat's webview is closed or hidden. */
  shownFrame(): Promise<Frame | undefined>;
  readonly selectors: ReadSelectors;
  /** Leaves the input focused, holding only this text. */
  enterMessage(message: string): Promise<void>;
  /** Its first Enter or click is the moment that the sample starts. */
  submit(how?: Omit<ActionOf<'submit'>, 'kind'>): Promise<ActionOutcome | undefined>;
  /** Rejects if the newest reply is not from the one that was asked. */
  checkReply?(): Promise<void>;
  /** Moves the focus to the input, unless it is there. Resolves to false if the input does not take it. */
  focusInput(): Promise<boolean>;
  startNewChat(): Promise<ActionOutcome | undefined>;
  readonly reloadsForNewChat?: boolean;
  /** Absent where no list is known. It has no entries while it is empty. */
  readonly chatList?: { entries(): Promise<ListedChats | undefined>; open(index: number): Promise<void> };
  readonly controls: { readonly [Name in MessageControl]?: string };
  /** Loads the chat again, and resolves once it takes messages. */
  readonly loadAgain?: () => Promise<void>;
  /** That reloads VS Code's whole window. */
  readonly reloadsWindow?: boolean;
  /** The chat is one part of a larger window. */
  readonly isPanel?: boolean;
  /** Absent where no Stop control is known. */
  readonly pressStop?: () => Promise<void>;
  /** Why no reply ends like this, such as what a user might have meant by the response selector. */
  explainMissingReply?(endingPattern: string): Promise<string | undefined>;
}
