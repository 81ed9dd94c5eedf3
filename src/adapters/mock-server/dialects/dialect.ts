import type { Refusal } from '../../../core/responder/reply.ts';
import type { ChatMessage, DialectName, StructuredOutput } from '../../../core/scenario/chat-request.ts';
import type { Parts } from './parts.ts';
import type { DeclaredTool } from './tools.ts';

/** One LLM protocol: how its requests are read, and how replies and errors are written. */
export interface Dialect {
  readonly name: DialectName;
  /** Without the optional `/v1`. */
  readonly path: string;
  /** Throws a `ZodError` when the body is not a request of this dialect. */
  decode(body: unknown): DecodedRequest;
  encoder(context: ReplyContext): Encoder;
  errorBody(refusal: Refusal): object;
}

export interface DecodedRequest {
  readonly model: string;
  readonly messages: readonly ChatMessage[];
  readonly tools: readonly DeclaredTool[];
  readonly maxTokens: number | undefined;
  readonly structuredOutput: StructuredOutput | undefined;
  readonly isStreamed: boolean;
  /** The reply that this request continues, where the protocol lets the server keep the history. */
  readonly previousReplyId?: string;
}

export interface ReplyContext {
  readonly nonce: string;
  readonly model: string;
  readonly createdAtSeconds: number;
  readonly inputTokens: number;
  readonly isCopilot: boolean;
  /** The request's body, which `decode` has accepted. */
  readonly body: Readonly<Record<string, unknown>>;
}

/** Writes one reply. `start`, `parts.push` and `end` return server-sent events, ready for the wire. */
export interface Encoder {
  /** Set where a later request may name this reply instead of repeating the history. */
  readonly replyId?: string;
  readonly parts: Parts;
  start(): string;
  end(): string;
  /** Wraps any data as an event that this dialect's clients would try to read. */
  frame(data: string): string;
  /** After `end`, the same reply as the body of a response that is not streamed. */
  whole(): object;
}

export function sseEvent(data: string, name?: string): string {
  return `${name === undefined ? '' : `event: ${name}\n`}data: ${data}\n\n`;
}
