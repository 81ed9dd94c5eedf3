import type { SentToolCall } from '../ports/llm.ts';

/** What a client makes of a reply, whichever protocol carried it. */
export type ReplyEvent =
  | { readonly kind: 'text' | 'thinking'; readonly content: string }
  | { readonly kind: 'tool-call'; readonly call: SentToolCall };

/** A call's arguments arrive in fragments, and its `tool-call` event follows the last of them. */
export interface ArgumentsEvent {
  readonly kind: 'arguments';
  readonly call: SentToolCall;
  readonly fragment: string;
}

/** A fault that only the transport can carry out. */
export type FaultEvent = { readonly kind: 'disconnect' } | { readonly kind: 'malformed-event' };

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
  readonly splitsCharacters: boolean;
  /** Each event comes at its deadline. Rejects with the signal's reason when the request aborts. */
  readonly events: AsyncIterable<StreamEvent>;
}

export type MockReply = Refusal | ReplyStream;

export function refusal(status: number, code: string, message: string): Refusal {
  return { kind: 'refusal', status, code, message };
}
