import type { AppProcess } from './processes.ts';

/** Why there is no value or no data. Nothing ever stands in for either. */
export interface Unavailable {
  readonly unavailable: string;
}

/** A stretch of time on the `Clock`. */
export interface Span {
  readonly startMs: number;
  readonly endMs: number;
}

/** Starts to record something of the app. It judges nothing. */
export type Instrument<Data> = (play: PlannedPlay) => Promise<Recording<Data>>;

export interface PlannedPlay {
  /** The user will type while a reply streams. */
  readonly types?: boolean;
  /** A profile also writes files that DevTools opens, with paths that begin so. */
  readonly pathPrefix?: string;
}

export interface Recording<Data> {
  /** Called the moment that the last reply is done. */
  notePlayed?(): Promise<void>;
  /** It may wait, as for the app to come to rest. */
  finish(play: FinishedPlay): Promise<Data | Unavailable>;
  /** Called in any case, also after `finish`, and also when the host has died. */
  release?(): Promise<void> | void;
}

export interface FinishedPlay {
  /** Of each reply. */
  readonly spans: readonly Span[];
  /** The letters and digits that the last reply has to show. */
  readonly replyLength: number;
}

/** What each instrument gives. */
export interface InstrumentData {
  /** It distorts timing, so a profiled play is never a sample. */
  readonly profile: Profile;
  /** So does this. */
  readonly counts: Counts;
  readonly trace: MainThreadTrace;
  readonly errors: readonly PageError[];
  readonly cpu: CpuRecord;
  readonly wire: readonly Traffic[];
  readonly load: LoadRecord;
  readonly transcript: Transcript;
}

/** With those that only checks use. */
export interface CheckData extends InstrumentData {
  readonly outline: ReplyOutline;
  readonly layout: ChatLayout;
  /** What a screen reader is told, each time. */
  readonly announcements: readonly string[];
  /** The addresses that the page asks for. */
  readonly loads: readonly string[];
}

export type Instruments = { readonly [Name in keyof CheckData]?: Instrument<CheckData[Name]> } & {
  /** Started before each submit. Without it, the chat's view is read again and again. */
  readonly reply?: (options: WatchOptions) => Promise<ReplyWatch>;
};

export interface WatchOptions {
  /** A regular expression that a frame's `tail` matches once the last words are shown. */
  readonly endingPattern: string;
  /** Where the ending also stands earlier: the `length` that a frame needs as well to be the last. */
  readonly minLength: number;
  /** Each costs work in every frame. */
  readonly measuresLength: boolean;
  readonly tracksPosition: boolean;
}

/** Follows one reply frame by frame. */
export interface ReplyWatch {
  /** Resolves at the milestone, when the reply is done, or after `withinMs`. */
  until(milestone: Milestone, withinMs: number): Promise<WatchStatus>;
  /** `stop` is about to be pressed, after which idle means done; or the user has scrolled, and drift counts. */
  note(action: 'stop' | 'scroll'): Promise<void>;
  /** Ends the watch of a reply that is done. */
  finish(): Promise<ShownReply>;
  /** Ends it early. */
  cancel(): Promise<void>;
  /** A hint at why the reply is missing. */
  explain?(): Promise<string | undefined>;
}

/** The moments in a reply that can be waited for: so much is shown, or has left the top of the window. */
export type Milestone = 'done' | { readonly letters: number } | { readonly overflowPx: number };

export interface WatchStatus {
  /** False if the time ran out. */
  readonly reached: boolean;
  readonly submitted: boolean;
  /** The ending is on screen, and the UI is idle. */
  readonly done: boolean;
  readonly busy: boolean;
  readonly wasBusy: boolean;
  readonly hasEnding: boolean;
  /** How long the reply's text and the busy state have stood still. */
  readonly stillMs: number;
  /** Absent while there is no new reply. */
  readonly tail: string | undefined;
}

export interface ShownReply {
  /** From the submitting key press until the text is shown and the UI is idle. */
  readonly span: Span;
  /** When the UI last stopped showing itself busy; absent if it never did show that. */
  readonly idleAtMs: number | undefined;
  /** Each frame that changed the end of the reply. */
  readonly frames: readonly TextFrame[];
  /** Absent where the view was polled. */
  readonly events?: PageEvents;
}

export interface TextFrame {
  readonly atMs: number;
  /** The end of the reply on screen, as `normalizeText` gives it. */
  readonly tail: string;
  /** The length of the whole reply as normalised, if it was measured. */
  readonly length?: number;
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

/** The work of the chat's main thread, counted. */
export interface Counts {
  readonly callCount: number;
  readonly domChangeCount: number;
  /** Those that were called often. */
  readonly functions: readonly CalledFunction[];
}

export type CalledFunction = Pick<ProfiledFunction, 'key' | 'name' | 'file' | 'line' | 'package'> & {
  readonly calls: number;
};

/** Each process's CPU time, read again and again until the app came to rest or the wait was given up. */
export interface CpuRecord {
  readonly readAtMs: readonly number[];
  /** `cpuMs` has the time used since the first read, for each read. A worker's is no part of its page's. */
  readonly processes: readonly (AppProcess & { readonly cpuMs: readonly number[] })[];
  /** False where the system does not tell threads apart, so that workers count as their page. */
  readonly hasWorkersApart: boolean;
}

/** What went over one channel, before any compression. */
export interface Traffic {
  /** For people: a request's method and path, say. */
  readonly channel: string;
  readonly sentBytes: number;
  readonly receivedBytes: number;
}

export interface PageError {
  readonly kind: 'uncaught' | 'console';
  readonly message: string;
}

/** The same for every play of a launch. */
export interface LoadRecord {
  /** From the start of the page's load until its chat could take a message. */
  readonly readyMs: number;
}

export interface Transcript {
  /** The last reply's visible text at rest. If some is missing, then also at each step of scrolling up. */
  readonly views: readonly string[];
}

/** The last reply as it is drawn. */
export interface ReplyOutline {
  /** `number` is that of an item in an ordered list, and `depth` counts the lists around it. */
  readonly items: readonly { readonly text: string; readonly number?: number; readonly depth: number }[];
  /** The cells of each row of its tables. */
  readonly rows: readonly (readonly string[])[];
  readonly links: readonly { readonly text: string; readonly target: string }[];
  /** Of the signs that something in it is at work. */
  readonly spinnerCount: number;
  /** Of its Approve controls, disabled ones too. */
  readonly approveCount: number;
}

export interface ChatLayout {
  readonly windowWidthPx: number;
  /** Of what the window scrolls over. */
  readonly pageWidthPx: number;
  /** The names of the input and the controls beside it that lie beyond the window. */
  readonly outOfReach: readonly string[];
}

/** What the page noted of itself during one reply. */
export interface PageEvents {
  /** VS Code's chat marks. */
  readonly marks: readonly { readonly name: string; readonly atMs: number }[];
  readonly longTasks: readonly Span[];
  /** Absent where the browser does not report them. */
  readonly longFrames?: readonly Span[];
  /** From each key press to the next frame. */
  readonly keyLatenciesMs: readonly number[];
  /** What the user was to do, whether or not the reply lasted for it. */
  readonly plannedActions?: readonly string[];
  /** Set when the user wanted to type, and the input would not take the focus. */
  readonly inputWasLocked?: boolean;
  readonly scrollDriftPx?: number;
  /** From the click on Stop until the UI was idle. */
  readonly stopping?: Span;
}

/** What the chat's main thread did while replies were under way, without the harness's own work. */
export interface MainThreadTrace {
  readonly cpuMs: number | Unavailable;
  readonly work: readonly MainThreadWork[];
  /** The CPU time used so far, at even steps from the start to the end of the last reply. */
  readonly cpuStepsMs?: readonly number[];
}

export interface MainThreadWork {
  /** A `key` is one press during the last reply, with the handlers of all its events. */
  readonly kind: 'layout' | 'style' | 'frame' | 'paint' | 'layerize' | 'major-gc' | 'minor-gc' | 'key';
  /** CPU time; for a collection, the length of the pause. Work inside other work of its kind has none. */
  readonly ms: number;
  /** Script asked for it, before the browser would have done it. */
  readonly isForced?: boolean;
}
