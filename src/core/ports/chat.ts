import type { Span } from './instruments.ts';

/** A chat as its user has it. Neither method judges, or waits for a reply. */
export interface Chat {
  /** What `do` takes. Every chat has `enter`, `submit` and `new-chat`. What needs another is skipped. */
  readonly actions: readonly ChatAction['kind'][];
  /** `new-chat` loads the page again, which ends its replies and frees what it has leaked. */
  readonly reloadsForNewChat?: boolean;
  do(action: ChatAction): Promise<ActionOutcome | undefined>;
  /** `phrases` are those whose places are wanted. */
  view(phrases: readonly string[]): Promise<ShownChat>;
}

export type ChatAction =
  /** Leaves the input focused, holding only this text. */
  | { readonly kind: 'enter'; readonly text: string }
  /** Sends what the input holds. */
  | { readonly kind: 'submit' }
  /** Also in the middle of a reply. Refused if the last reply stays on screen. */
  | { readonly kind: 'new-chat' }
  /** The listed chat in which a reply has this text. Unless `isElsewhere`, it is likely to be where the last was. */
  | { readonly kind: 'open-chat'; readonly text: string; readonly isElsewhere?: boolean }
  | { readonly kind: 'stop' }
  /** Refused if the input is locked. */
  | { readonly kind: 'focus' }
  /** Key by key, into whatever has the focus. */
  | { readonly kind: 'type'; readonly text: string }
  /** Types through an input method, and accepts its candidate with Enter. */
  | { readonly kind: 'compose'; readonly text: string }
  /** Turns the wheel over the conversation. Negative is up. */
  | { readonly kind: 'scroll'; readonly px: number }
  /** Scrolls as far as it takes to see the text. Refused with the reason why it cannot be seen. */
  | { readonly kind: 'reveal'; readonly text: string }
  /** Refused if the text is not there. */
  | { readonly kind: 'select'; readonly text: string }
  /** Opens what is folded away in the reply. */
  | { readonly kind: 'unfold' }
  /** Clicks the reply's `javascript:` links that have this text in their address. */
  | { readonly kind: 'follow-links'; readonly text: string }
  /** Keeps the page's main thread busy from now on, so that what arrives meanwhile is read in one go. */
  | { readonly kind: 'occupy'; readonly durationMs: number };

export type ActionOf<Kind extends ChatAction['kind']> = Extract<ChatAction, { kind: Kind }>;

export interface ActionOutcome {
  /** Why a working app did not do it. */
  readonly refusal?: string;
  /** Its control is disabled or hidden while a reply is under way. */
  readonly isLocked?: boolean;
  /** From the click until its effect showed. */
  readonly span?: Span;
}

/** What the chat shows at one moment. */
export interface ChatView {
  /** The visible text of the newest reply. */
  readonly reply: string;
  /** Tells it from an earlier reply with the same text. Empty while there is none. */
  readonly replyId: string;
  /** The text of all the replies in the open chat. */
  readonly replies: string;
  readonly busy: boolean;
  /** What the input holds. */
  readonly draft: string;
  readonly input: 'enabled' | 'disabled' | 'absent';
  /** Whether the page has sent anything out since the last `submit`. Absent where that cannot be told. */
  readonly hasPosted?: boolean;
  readonly selection: string;
  /** Of each wanted phrase that is in the page. */
  readonly places: Readonly<Record<string, PhrasePlace | undefined>>;
  /** What scripts have put in `window.chatrigRan`. */
  readonly ran: string;
}

/** A chat with `scroll` also gives `places`, one with `select` gives `selection`, and one with `follow-links` gives `ran`. */
export type ShownChat = Pick<ChatView, 'reply' | 'replies' | 'busy' | 'draft'> & Partial<ChatView>;

export interface PhrasePlace {
  /** From the top of the view in which the conversation scrolls. */
  readonly topPx: number;
  readonly viewHeightPx: number;
  readonly isInView: boolean;
}
