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
}
