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

/** Records something of the app during a play, and judges nothing. */
export type Instrument<Data> = () => Promise<Tape<Data>>;

export interface Tape<Data> {
  /** Called once the play is over. It may wait, as for the app to come to rest. */
  finish(play: FinishedPlay): Promise<Data | Unavailable>;
  /** Called in any case, also after `finish`, and also when the host has died. */
  release?(): Promise<void> | void;
}

export interface FinishedPlay {
  /** The letters and digits that the last reply has to show. */
  readonly replyLength: number;
}

/** What each instrument gives. They are finished in this order, so that all see what happens until rest. */
export interface InstrumentData {
  readonly cpu: CpuRecord;
  readonly wire: readonly Traffic[];
  readonly errors: readonly PageError[];
  readonly load: LoadRecord;
  readonly transcript: Transcript;
}

export type Instruments = { readonly [Name in keyof InstrumentData]?: Instrument<InstrumentData[Name]> };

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
}

export interface MainThreadWork {
  /** A `key` is one press during the last reply, with the handlers of all its events. */
  readonly kind: 'layout' | 'style' | 'frame' | 'paint' | 'layerize' | 'major-gc' | 'minor-gc' | 'key';
  /** CPU time; for a collection, the length of the pause. Work inside other work of its kind has none. */
  readonly ms: number;
  /** Script asked for it, before the browser would have done it. */
  readonly isForced?: boolean;
}
