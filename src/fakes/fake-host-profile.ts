import { type Defect, defectNamesIn } from '../core/defects.ts';
import type { BuildMode, Settings } from '../core/ports/build.ts';
import type { UiElement } from '../core/ports/ui.ts';
import type { OfferedTool } from '../core/scenario/chat-request.ts';
import type { FakeHolder } from './fake-memory.ts';

/** What one reply costs the fake host, before noise and defects. */
export interface ReplyCosts {
  /** From the submit to the request. */
  readonly requestMs: number;
  /** From a chunk's arrival to the screen. */
  readonly lagMs: number;
  /** Added to the lag bit by bit, up to this much at the last chunk, as in a UI that types replies out. */
  readonly typeOutMs: number;
  /** The text stands still for this long at the third chunk. */
  readonly stallMs?: number;
  /** How much the main thread does, where it is not to follow from the number of chunks. */
  readonly mainThreadCpuMs?: number;
  readonly layoutCount?: number;
  readonly layoutDurationMs?: number;
  readonly longTaskCount?: number;
}

export interface ReplyContext {
  /** The conversation's opening message, which carries the scenario's tag. */
  readonly opening: string;
  /** False for a greeting, a warm-up or a profiled play. */
  readonly measured: boolean;
}

/** Those of the planted page's that the demo lacks. */
type PlantedDefect =
  | 'lost-middle'
  | 'shown-twice'
  | 'no-spaces'
  | 'worker-cpu'
  | 'late-work'
  | 'slow-load'
  | 'console-errors'
  | 'input-locked'
  | 'server-cpu'
  | 'server-resends';

/** Slips in a conversation, most of which the planted page with stored chats has too. */
export type ConversationDefect =
  | 'question-mangled'
  | 'reload-loses-reply'
  | 'reload-stays-busy'
  | 'regenerate-sends-old-reply'
  | 'edit-keeps-later-turns'
  | 'deleted-chat-returns'
  | 'queued-message-lost'
  | 'stop-wipes-text'
  | 'stop-flickers'
  | 'silent-failure'
  | 'failure-drops-question'
  | 'thinking-sent-back'
  | 'tool-results-swapped'
  | 'tool-runs-unapproved'
  | 'approve-stays'
  | 'stop-orphans-call'
  | 'copy-loses-indent'
  | 'background-reply-unsaved'
  | 'stop-hits-other-chat'
  | 'queue-stays-paused'
  | 'retry-keeps-half'
  | 'decision-sticks';

/** Ways in which good chats differ. The first value of each is the fake's own. */
export const FAKE_HABITS = {
  whileBusy: ['refuses', 'queues', 'interrupts'],
  queueAfterStop: ['goes on', 'pauses'],
  cutReply: ['is sent', 'is left out', 'is left out with its question'],
  failedQuestion: ['stays', 'goes back to the input'],
  history: ['is whole', 'is trimmed'],
  reload: ['restores the chat', 'lists the chats', 'forgets all'],
  denial: ['is sent at once', 'ends the turn'],
  thinking: ['is shown', 'is hidden'],
  rows: ['are all kept', 'are few'],
} as const;

export type FakeHabits = { readonly [Name in keyof typeof FAKE_HABITS]?: (typeof FAKE_HABITS)[Name][number] };

/** How a fake build behaves. With nothing set it is healthy and has no noise. */
export interface FakeHostProfile {
  readonly label?: string;
  readonly mode?: BuildMode;
  readonly released?: boolean;
  /** The setting `defect` does the same for one side, and takes several, joined by "+". */
  readonly defect?: Defect | PlantedDefect | ConversationDefect;
  readonly habits?: FakeHabits;
  /** Multiplies every time: 1.25 is 25% slower. */
  readonly slowdown?: number;
  /** The standard deviation of the logarithm of each reply's times. */
  readonly noise?: number;
  /** The same, drawn once for each launch. */
  readonly launchEffect?: number;
  readonly seed?: number;
  /** A factor on every time that depends on the hour. Give both sides the same one. */
  readonly drift?: (nowMs: number) => number;
  readonly costs?: (context: ReplyContext) => ReplyCosts;
  readonly leakMbPerReply?: number;
  /** What else keeps memory: leaks of other kinds, caches, history. */
  readonly holders?: readonly FakeHolder[];
  readonly truncatesSnapshots?: boolean;
  /** It has no New Chat control. */
  readonly resetReloads?: boolean;
  /** Says whether the host dies at this reply, measured or sent by a check, counted from 1 over all launches. */
  readonly crashesAt?: (measuredReply: number) => boolean;
  readonly failsToLaunch?: (launch: number) => boolean;
  /** Each tool that it offers, with the result of a call. */
  readonly tools?: { readonly [name: string]: (argumentsJson: string) => string };
  /** Those that wait for approval. */
  readonly guardedTools?: readonly string[];
  /** What it tells the model of each. */
  readonly toolDetails?: { readonly [name: string]: Omit<OfferedTool, 'name'> };
  /** False if its tools work on the user's own files or data, and not in a copy of the workspace. */
  readonly hasWorkspace?: boolean;
  readonly hasChatList?: boolean;
  /** It ends a reply when its chat is left. */
  readonly cancelsOnLeave?: boolean;
  /** It scrolls each question to the top, and does not follow the reply. */
  readonly pinsQuestion?: boolean;
  /** Like VS Code, it sets chat marks and has an extension host. */
  readonly isVsCode?: boolean;
  readonly hasServer?: boolean;
  /** Says whether Enter does nothing for this message typed into its window, counted from 1. */
  readonly dropsMessage?: (message: number) => boolean;
  /** What is on screen besides the chat, given the refs of those elements that have been clicked so far. */
  readonly surroundings?: (clicked: readonly string[]) => readonly UiElement[];
}

export const DEFAULT_COSTS: ReplyCosts = { requestMs: 100, lagMs: 20, typeOutMs: 0 };

export function defectsOf(profile: FakeHostProfile, settings: Settings): string[] {
  return defectNamesIn(typeof settings.defect === 'string' ? settings.defect : (profile.defect ?? ''));
}
