export type Unsubscribe = () => void;

/** One end of the channel between an extension and its webview. */
export interface WebviewChannel {
  /**
   * Sends a copy, which arrives later and in order. Resolves to false when there is no page to send
   * to or from, and rejects when the value is refused. True does not say that anyone heard it.
   */
  post(message: unknown): Promise<boolean>;
  /** Hears each message that reaches this end from now on. */
  listen(listener: (message: unknown) => void): Unsubscribe;
}

/** Both ends of one webview's channel, and what a user can do to the webview. */
export interface WebviewLink {
  readonly extension: WebviewChannel;
  readonly webview: WebviewChannel;
  /** Resolves once the page's scripts have run. */
  loaded(): Promise<void>;
  /** Destroys the page, unless its context is retained. */
  hide(): Promise<void>;
  /** Resolves once the page is there again. */
  show(): Promise<void>;
  /** Safe to call twice. */
  dispose(): Promise<void>;
}

export interface WebviewOptions {
  /** As VS Code's option of that name. */
  readonly retainContextWhenHidden?: boolean;
  /** How long the page's scripts take to load. */
  readonly loadMs?: number;
}
