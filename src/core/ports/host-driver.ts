import type { Interaction, UserAction } from '../scenario/user-actions.ts';
import type { Build, Settings } from './build.ts';
import type { ChatUser } from './chat-user.ts';
import type { Instruments, MainThreadTrace, PageEvents, Span, Unavailable } from './instruments.ts';
import type { HeapId, Memory } from './memory.ts';
import type { Ui } from './ui.ts';

export type { HeapId, Memory, Span };

/** Metrics by their ids, as a host worked them out. */
export type HostReadings = { readonly [id: string]: number | Unavailable | undefined };

/** One build of a chat UI. */
export interface HostDriver {
  /** Installs the build if need be, and says what it is. */
  identify(signal?: AbortSignal): Promise<Build>;
  /** Resolves when the chat is ready for a message. A failed launch leaves nothing running. */
  launch(options: LaunchOptions): Promise<Host>;
}

export interface LaunchOptions {
  readonly llmUrl: string;
  readonly settings?: Settings;
  /** Slows the UI's processor down by this factor, once it has started. */
  readonly cpuThrottle?: number;
  /** Device pixels for each CSS pixel, in place of the build's own. */
  readonly pixelRatio?: number;
  /** What chatrig may have typed besides its tagged messages. Any other message in a chat is the user's. */
  readonly ownMessages?: readonly string[];
  /** Where to save a screenshot if the launch fails with something on screen. */
  readonly failureScreenshotPath?: string;
  /** Aborts the launch, and every later call on the host but `close`. */
  readonly signal?: AbortSignal;
}

/** A running chat UI. When it crashes or hangs, calls reject with a `host` error; none waits for ever. */
export interface Host {
  /** The folder that the chat's tools work in, where it has one. */
  readonly workspace: string | undefined;
  /** Of the browser that shows it, such as "156.0.7890.1". */
  readonly browserVersion?: string;
  readonly chat: Chat;
  readonly meter: Meter;
  /** The metrics that need one that is absent read as unavailable. */
  readonly instruments?: Instruments;
  readonly memory: Memory;
  readonly screen: Screen;
  readonly ui: Ui;
  /** Without it, no check can be played. */
  readonly user?: ChatUser;
  /** Rejects with `AppDied` if the app hangs or has crashed, or if its server has ended. */
  checkAlive?(): Promise<void>;
  /** Safe to call twice. */
  close(): Promise<void>;
}

export interface Chat {
  /** Starts a new, empty conversation and puts the workspace back as it was at launch. */
  reset(): Promise<void>;
  /**
   * Types and submits a message. Resolves once the reply's ending is on screen and the UI is no
   * longer busy; rejects with `ReplyNotShown` when the reply stops short of that.
   * No observer stays behind in the page. `actions` say the same as `interaction`, or more.
   */
  send(
    message: string,
    expected: ExpectedReply,
    interaction?: Interaction,
    actions?: readonly UserAction[],
  ): Promise<ShownReply>;
  /** Types a message, so that the next `send`, if it is of the same, has only to submit it. */
  prepare?(message: string): Promise<void>;
  /** Resolves once the work that the last step set off has died down, or has been waited for long enough. */
  settle?(): Promise<void>;
  /**
   * Sends a message as soon as the UI takes one, and measures nothing. Resolves once the reply is done.
   * With `isOpening`, what is expected is only its start, and the rest streams on.
   */
  post?(message: string, expected: ExpectedReply, isOpening?: boolean): Promise<void>;
  /** Starts a new chat as a user does, even in the middle of a reply. The workspace stays as it is. */
  leave?(): Promise<void>;
  /**
   * Opens the listed chat in which a reply has this text. Gives the time from the click until that shows.
   * Unless `isElsewhere`, it is likely to be at the same place in the list as the last one.
   */
  reopen?(shownText: string, isElsewhere?: boolean): Promise<Span>;
  /** Without it, `send` knows only `interaction`, and a scenario with `actions` cannot be played. */
  readonly takesActions?: boolean;
  /** Whether the host is known to have a Stop control, which the action `stop` needs. */
  readonly canStop: boolean;
  /** Whether `reset` loads the page again, which frees whatever the page has leaked. */
  readonly resetReloads: boolean;
}

export interface ExpectedReply {
  /** A regular expression that a frame's `tail` matches once the last words are shown. */
  readonly endingPattern: string;
  /** Where the ending also stands earlier: the `length` that a frame needs as well to be the last. */
  readonly minLength?: number;
  /** @deprecated Use `minLength`, which has the same value. */
  readonly leastLength: number;
  /** How long the mock takes to send it all. */
  readonly scriptedMs: number;
  /** The script's longest silence, which the host must not take for a hang. */
  readonly longestPauseMs: number;
  /** The text repeats itself, so frames need their `length` to tell how far it has come. */
  readonly repetitive: boolean;
}

export interface ShownReply {
  /** From the submitting key press until the text is shown and the UI is idle. */
  readonly span: Span;
  /** When the UI last stopped showing itself busy; absent if it never did show that. */
  readonly idleAtMs: number | undefined;
  /** Each frame that changed the end of the reply. */
  readonly frames: readonly TextFrame[];
  readonly longTasks: readonly Span[];
  readonly events?: PageEvents;
  /** What the page itself timed or counted within the span. */
  readonly readings: HostReadings;
}

export interface TextFrame {
  readonly atMs: number;
  /** The end of the reply on screen, as `normalizeText` gives it. */
  readonly tail: string;
  /** The length of the whole reply as normalised, for a repetitive reply. */
  readonly length?: number;
}

export interface Meter {
  /** One recording or profile runs at a time. */
  record(options?: RecordingOptions): Promise<Recording>;
  /** Profilers distort timing, so a profiled play is never a sample. */
  profile(): Promise<Profiling>;
}

export interface RecordingOptions {
  /** The user will type while a reply streams. Without it, a meter may leave out what each key costs. */
  readonly keystrokes?: boolean;
}

export interface Recording {
  /** Ends the recording and reads what happened within the spans. With none, it only ends it. */
  finish(spans: readonly Span[]): Promise<HostReadings>;
  /** Called in its place, to have the data and not the metrics. */
  finishAsTrace?(spans: readonly Span[]): Promise<MainThreadTrace>;
}

export interface Profiling {
  /** Ends the profile. With a `pathPrefix`, it also writes files that DevTools opens. */
  finish(pathPrefix?: string): Promise<Profile>;
}

export interface Profile {
  readonly files: readonly string[];
  readonly functions: readonly ProfiledFunction[];
}

export interface ProfiledFunction {
  /** The same for this function in another build, even under another minified name. */
  readonly key: string;
  readonly name: string;
  /** A heap's id, `worker` or `server`. */
  readonly thread: string;
  /** The original file where a source map gives it. Absent for the browser's own work. */
  readonly file?: string;
  readonly line?: number;
  /** Absent for the app's own code. */
  readonly package?: string;
  /** With the time of the built-ins that it called. */
  readonly selfMs: number;
  /** The function outside this one's package from which most of that time was reached. */
  readonly calledFrom?: string;
}

export interface Screen {
  /** Writes a PNG file. Resolves to false when the host is past taking one. */
  saveScreenshot(path: string): Promise<boolean>;
  recentLog(): string;
}

/** How long a UI may show no progress, unless the user says otherwise. */
export const DEFAULT_IDLE_TIMEOUT_MS = 30_000;
