import type { Span } from './instruments.ts';

/** A chat as its user has it. Neither method judges, or waits for a reply. */
export interface Chat {
  /** What `do` takes. Every chat has `enter`, `submit` and `new-chat`. What needs another is skipped. */
  readonly actions: readonly ChatAction['kind'][];
  /** `new-chat` loads the page again, which ends its replies and frees what it has leaked. */
  readonly reloadsForNewChat?: boolean;
  do(action: ChatAction): Promise<ActionOutcome | undefined>;
  /**
   * `phrases` are those whose places are wanted. With `watched`, so is the `thread`, and until the next such call
   * the chat notes which of these vanish and return. They have only letters and digits, in lower case.
   */
  view(phrases: readonly string[], watched?: readonly string[]): Promise<ShownChat>;
}

export type ChatAction =
  /** Leaves the input focused, holding only this text. */
  | { readonly kind: 'enter'; readonly text: string }
  /** Sends what the input holds. If `isOptional`, a Send that is locked or has turned into Stop is a refusal. */
  | { readonly kind: 'submit'; readonly presses?: number; readonly isOptional?: boolean }
  /** Also in the middle of a reply. Refused if the last reply stays on screen. */
  | { readonly kind: 'new-chat' }
  /** The listed chat that shows this text, or one of the `others`. Unless `isElsewhere`, it is likely to be where the last was. */
  | {
      readonly kind: 'open-chat';
      readonly text: string;
      readonly others?: readonly string[];
      readonly isElsewhere?: boolean;
    }
  /** Opens a listed chat in the same way, which must not be open yet, and deletes it. */
  | { readonly kind: 'delete-chat'; readonly text: string; readonly others?: readonly string[] }
  /** Loads the page again, at the address that it has now. */
  | { readonly kind: 'reload' }
  | { readonly kind: 'stop' }
  /** Of the last reply. Each action on a message is refused if the message has no such control now. */
  | { readonly kind: 'regenerate' }
  /** Presses what a reply that has failed offers to try again. */
  | { readonly kind: 'retry' }
  /** Rewrites the question that has this text, and sends it. */
  | { readonly kind: 'edit'; readonly text: string; readonly newText: string }
  /** Of the tool call that waits. */
  | { readonly kind: 'approve' }
  | { readonly kind: 'deny' }
  /** Of the reply, or of the block of code, that has this text. */
  | { readonly kind: 'copy'; readonly text: string }
  | { readonly kind: 'copy-code'; readonly text: string }
  /** Opens the menu of the reply that has this text, moves the pointer into it, and closes it. */
  | { readonly kind: 'try-menu'; readonly text: string }
  /** Without a width, the window gets its own back. */
  | { readonly kind: 'resize'; readonly widthPx?: number }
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
  /** What went to the clipboard. */
  readonly copied?: string;
  /** The menu was open with the pointer in it. */
  readonly stayedOpen?: boolean;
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
  /** Without it, the rules go by `replies` alone. */
  readonly thread?: ShownThread;
}

/** The open conversation. */
export interface ShownThread {
  /** Its questions and replies, from the top down. */
  readonly text: string;
  /** All text in and around the chat, such as a queue or an error, but for the input and the list of chats. */
  readonly page: string;
  /** It goes on beyond its view, where a list need not keep its rows. */
  readonly hidesAbove: boolean;
  readonly hidesBelow: boolean;
  /** Of the Approve controls after the last question. */
  readonly approvalCount: number;
  /** Of the elements on screen that are marked up as an error. */
  readonly alertCount: number;
  readonly inputHasFocus: boolean;
  readonly inputTakesLines: boolean;
  /** Those of the watched texts that were gone for a frame or more, and are back. */
  readonly flickered: readonly string[];
}

/** A chat with `scroll` also gives `places`, one with `select` gives `selection`, and one with `follow-links` gives `ran`. */
export type ShownChat = Pick<ChatView, 'reply' | 'replies' | 'busy' | 'draft'> & Partial<ChatView>;

export interface PhrasePlace {
  /** From the top of the view in which the conversation scrolls. */
  readonly topPx: number;
  readonly viewHeightPx: number;
  readonly isInView: boolean;
}
