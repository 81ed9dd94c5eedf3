import type { ChatView, PhrasePlace } from '../../../core/ports/chat-user.ts';
import type { TextFrame } from '../../../core/ports/host-driver.ts';
import type { PageEvents, Span } from '../../../core/ports/instruments.ts';
import type { ChatState, UiElement } from '../../../core/ports/ui.ts';

/** What the harness and the code it runs in the page say to each other. Times are `performance.now()`. */

export interface WatchOptions {
  readonly responseSelector: string;
  readonly busySelector: string | undefined;
  readonly endingPattern: string;
  readonly measuresLength: boolean;
  readonly minLength: number;
  /** Costs a size read in every frame, so it is on only where the user scrolls. */
  readonly tracksPosition: boolean;
}

/** The moments in a reply that the harness can wait for: so much is shown, or has left the top of the window. */
export type Milestone = 'done' | { readonly letters: number } | { readonly overflowPx: number };

export interface WatchStatus {
  readonly submitted: boolean;
  readonly done: boolean;
  readonly busy: boolean;
  readonly wasBusy: boolean;
  readonly hasEnding: boolean;
  /** How long the reply's text and the busy state have stood still. */
  readonly stillMs: number;
  /** Absent while no new element matches the response selector. */
  readonly tail: string | undefined;
}

export interface WatchedReply {
  readonly span: Span;
  readonly idleAtMs: number | undefined;
  readonly frames: readonly TextFrame[];
  /** False if the last words are in the DOM but hidden. */
  readonly endingIsVisible: boolean;
  readonly events: PageEvents;
}

export interface ChatSelectorsInPage {
  readonly input: string;
  readonly response: string;
  readonly busy: string | undefined;
}

/** A turn of the wheel, at a point of the frame's viewport. */
export interface WheelTurn {
  readonly x: number;
  readonly y: number;
  readonly acrossPx: number;
  readonly downPx: number;
}

export interface PhraseSight extends PhrasePlace {
  /** Why a reader does not see it now. */
  readonly obstacle: string | undefined;
  /** What might bring it into sight: a turn over the conversation, and then one over the box that hides it. */
  readonly turns: readonly WheelTurn[];
}

export interface ChatReader {
  /** Called before a submit, to tell its reply from those before. */
  noteReplies(selectors: ChatSelectorsInPage): void;
  readChat(selectors: ChatSelectorsInPage, phrases: readonly string[]): Promise<ChatView>;
  sightOf(selectors: ChatSelectorsInPage, phrase: string): Promise<PhraseSight | undefined>;
  select(selectors: ChatSelectorsInPage, phrase: string): boolean;
  /** False if nothing was folded. */
  unfold(): boolean;
  followLinks(part: string): void;
}

export interface Probe extends ChatReader {
  now(): number;
  /** Keeps the time of each read until `stampTrace`, so that the reads can be found in a trace. */
  startNotingReads(): void;
  /** Writes the last `CLOCK_MARK` into the trace. */
  stampTrace(): { readonly stampedAtMs: number; readonly readsAtMs: readonly number[] };
  /** Starts watching. The next Enter or click is the submit. */
  arm(options: WatchOptions): WatchStatus;
  /** Resolves at the milestone, at `done`, or after `withinMs`. `reached` is false for the last. */
  until(milestone: Milestone, withinMs: number): Promise<WatchStatus & { readonly reached: boolean }>;
  /** From the next click on, the reply is done as soon as the UI is idle. */
  expectStop(): void;
  /** The middle of the view in which the reply scrolls, in the frame's viewport, and that view's height. */
  viewOfReply(): { readonly x: number; readonly y: number; readonly heightPx: number };
  /** The visible text of the reply that was last watched. */
  readReply(): Promise<string>;
  /** Waits for a scroll to come to rest, and measures drift from there. */
  anchorView(): Promise<void>;
  /** Removes every observer and listener. */
  disarm(): Promise<WatchedReply | undefined>;
}

/** The probe's event in a trace: at each submit, at each reply's end, and before the trace ends. */
export const CLOCK_MARK = 'chatrig-clock';

/** Where the probe stands on `globalThis`. */
export const PROBE_KEY = '__chatrigProbe';

/** Case-insensitive regular expressions for the label of a control. */
export interface ControlLabels {
  /** The likeliest first. */
  readonly fits: readonly string[];
  readonly never: string;
}

export interface ShownText {
  /** The letters and digits of the message that holds it. */
  readonly length: number;
  /** It stands after a message that chatrig sent, in the same column. */
  readonly followsPrompt: boolean;
}

/** Answers questions about the live page between replies, and proposes CSS selectors from it, best first. */
export interface SelectorFinder {
  isValid(selector: string): boolean;
  /** In a list, which a script may scroll, an entry also counts if another of that list is on screen. */
  areOnScreen(elements: readonly Element[], isList: boolean): boolean[];
  shows(selector: string): boolean;
  /** Of each match that is not hidden. */
  texts(selector: string): string[];
  /** What open dialogs and error banners say. */
  notices(): string;
  /** A text's pattern is for its letters and digits, in lower case. */
  shownText(textPattern: string): ShownText | undefined;
  showsPrompt(): boolean;
  /** With `hasSent`, a chat that does not show chatrig's message is taken to be chatrig's. */
  foreignMessage(response: string, own: readonly string[], hasSent: boolean): string | undefined;
  inputs(): { readonly selector: string; readonly rank: number }[];
  buttons(labels: ControlLabels): string[];
  /** Selectors that might match the entries of a list, each with the number of its matches. */
  entries(neverPattern: string): [string, number][];
  responses(textPattern: string): string[];
  /** All that match something on screen now, in no order. */
  states(): string[];
}

export const FINDER_KEY = '__chatrigFinder';

/** An element that is in the accessibility tree although nobody can see it. */
export interface Concealed {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly text: string;
  /** Its text and its names. */
  readonly label: string;
  /** It is only transparent, and not collapsed or off screen. */
  readonly isReachable: boolean;
  /** No control or frame shows in its very place. */
  readonly isAlone: boolean;
}

/** What the accessibility tree does not say of the control at this place. */
export interface ControlDetails extends Pick<UiElement, 'tooltip' | 'options' | 'text'> {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  /** Its text and its names. */
  readonly label: string;
}

/** Reads one frame for E2E scenarios. */
export interface UiReader {
  readChat(input: string, response: string, busy: string | undefined): ChatState;
  readDetails(): { readonly concealed: Concealed[]; readonly controls: ControlDetails[] };
  isCss(selector: string): boolean;
  /** Absent for an element that can be neither seen nor pointed at. */
  readMatch(element: Element): { readonly isTransparent: boolean; readonly isDisabled: boolean } | undefined;
  /** Hides transparent words within a line, which would otherwise be read as part of the text around them. */
  veil(): void;
  liftVeil(): void;
}

export const UI_READER_KEY = '__chatrigUiReader';
