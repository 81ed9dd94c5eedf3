/** The small steps of someone at a chat, for checks. None of them judges, or waits for a reply. */
export interface ChatUser {
  /** Leaves the input focused, holding only this text. */
  enter(message: string): Promise<void>;
  /** Sends what the input holds. What is shown as a reply from now on is the view's `reply`. */
  submit(): Promise<void>;
  /** Resolves to false if the input does not take the focus. */
  focusInput(): Promise<boolean>;
  /** Key by key, into whatever has the focus. */
  type(text: string): Promise<void>;
  /** Types through an input method, and accepts its candidate with Enter. */
  compose(text: string): Promise<void>;
  /** Turns the wheel over the conversation. Negative is up. */
  scroll(px: number): Promise<void>;
  /** Scrolls as far as it takes to see the phrase. Resolves to why it cannot be seen, if it cannot. */
  reveal(phrase: string): Promise<string | undefined>;
  /** Resolves to false if the phrase is not there. */
  select(phrase: string): Promise<boolean>;
  /** Opens what is folded away in the reply. */
  unfold(): Promise<void>;
  /** Clicks the reply's links whose address has this text. */
  followLinks(part: string): Promise<void>;
  /** Has the page's main thread work for so long, and resolves as that begins. What arrives meanwhile is read in one go. */
  occupy(durationMs: number): Promise<void>;
  readonly pixelRatio: number;
  /** Absent where no Stop control is known. */
  readonly stop?: () => Promise<void>;
  /** False while the New Chat control is disabled or hidden. */
  mayLeave(): Promise<boolean>;
  /** `phrases` are those whose places are wanted. */
  read(phrases?: readonly string[]): Promise<ChatView>;
}

/** What the chat shows at one moment. */
export interface ChatView {
  /** The visible text of the reply to the last message. */
  readonly reply: string;
  /** That of all the replies in the open chat. */
  readonly replies: string;
  readonly busy: boolean;
  /** What the input holds. */
  readonly draft: string;
  readonly selection: string;
  /** Of each wanted phrase that is in the page. */
  readonly places: Readonly<Record<string, PhrasePlace | undefined>>;
  /** What scripts have put in `window.chatrigRan`. */
  readonly ran: string;
}

export interface PhrasePlace {
  /** From the top of the view in which the conversation scrolls. */
  readonly topPx: number;
  readonly viewHeightPx: number;
  readonly isInView: boolean;
}
