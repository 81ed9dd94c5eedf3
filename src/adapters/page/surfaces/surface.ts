import type { Frame, Page } from 'playwright';
import type { ActionOutcome } from '../../../core/ports/chat.ts';
import type { LaunchedApp } from '../../launch/launcher.ts';
import type { HostProgress } from '../host-progress.ts';
import type { ReadSelectors } from '../in-page/protocol.ts';

export interface SurfaceHost {
  readonly app: LaunchedApp;
  readonly progress: HostProgress;
  readonly llmUrl: string;
  readonly ownMessages?: readonly string[];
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
  submit(): Promise<void>;
  /** Rejects if the newest reply is not from the one that was asked. */
  checkReply?(): Promise<void>;
  /** Moves the focus to the input, unless it is there. Resolves to false if the input does not take it. */
  focusInput(): Promise<boolean>;
  startNewChat(): Promise<ActionOutcome | undefined>;
  readonly reloadsForNewChat?: boolean;
  /** The entries that open a chat, in the order of the page. Absent where no list is known. */
  readonly chatList?: { count(): Promise<number>; open(index: number): Promise<void> };
  /** Absent where no Stop control is known. */
  readonly pressStop?: () => Promise<void>;
  /** Why no reply ends like this, such as what a user might have meant by the response selector. */
  explainMissingReply?(endingPattern: string): Promise<string | undefined>;
}
