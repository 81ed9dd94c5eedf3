import type { SentToolCall } from '../ports/llm.ts';
import type { Ending, Quirk, ThinkingForm } from '../scenario/scenario.ts';

/** What a client makes of a reply, whichever protocol carried it. */
export type ReplyEvent =
  | { readonly kind: 'text' | 'thinking'; readonly content: string }
  | { readonly kind: 'tool-call'; readonly call: SentToolCall };

/** A call's arguments arrive in fragments, and its `tool-call` event follows the last of them. */
export interface ArgumentsEvent {
  readonly kind: 'arguments';
  readonly call: SentToolCall;
  readonly content: string;
}

/** A fault that only the transport can carry out. */
type FaultEvent =
  | { readonly kind: 'disconnect' }
  | { readonly kind: 'malformed-event' }
  | { readonly kind: 'error-event'; readonly error: Refusal };

export type StreamEvent = ReplyEvent | ArgumentsEvent | FaultEvent;

export interface Refusal {
  readonly kind: 'refusal';
  /** The HTTP status that fits. */
  readonly status: number;
  readonly code: string;
  readonly message: string;
  readonly retryAfterSeconds?: number;
}

export interface ReplyStream {
  readonly kind: 'stream';
  readonly nonce: string;
  /** Where the transport is to cut the bytes: inside every character, or inside every event. */
  readonly splits?: 'characters' | 'events';
  readonly ending?: Ending;
  readonly thinkingAs?: ThinkingForm;
  readonly quirks?: readonly Quirk[];
  /** Each event comes at its deadline. Rejects with the signal's reason when the request aborts. */
  readonly events: AsyncIterable<StreamEvent>;
}

export type MockReply = Refusal | ReplyStream;

export function refusal(status: number, code: string, message: string): Refusal {
  return { kind: 'refusal', status, code, message };
}
