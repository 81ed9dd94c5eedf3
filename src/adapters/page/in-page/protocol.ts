// What the harness and the reader in the page both need. The reader's times are `performance.now()`.

/** Where the reader stands on `globalThis`. */
export const READER_KEY = '__chatrigReader';

/** The reader's event in a trace: at each submit, at each reply's end, and before the trace ends. */
export const CLOCK_MARK = 'chatrig-clock';

/** Plain CSS. */
export interface ReadSelectors {
  /** The first visible match is the message box. */
  readonly input: string;
  /** The last match is the newest reply. */
  readonly response: string;
  /** A visible match means that a reply is under way. */
  readonly busy?: string;
  /** Each of the user's messages. By default they are known by chatrig's tag. */
  readonly question?: string;
  /** Each reply, where `response` is only the newest. */
  readonly anyResponse?: string;
  /** The chat, where it is a small part of the page. */
  readonly area?: string;
  readonly chatList?: string;
  readonly approve?: string;
}

/** Case-insensitive regular expressions for the label of a control. */
export interface ControlLabels {
  /** The likeliest first. */
  readonly fits: readonly string[];
  readonly never: string;
}

/** A selector, or else the labels that the control may have. */
export type ControlQuery = string | ControlLabels;

/** What a control belongs to: the last turn, a call that waits in it, the noted entry of the list, or what has this text. */
export type Owner =
  | { readonly kind: 'turn' | 'call' | 'entry' }
  | { readonly kind: 'question' | 'reply' | 'code'; readonly text: string };
