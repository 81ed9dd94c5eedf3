import type { Refusal } from '../../../core/responder/reply.ts';
import type {
  ChatMessage,
  ServedDialectName,
  StructuredOutput,
} from '../../../core/scenario/chat-request.ts';
import type { Ending } from '../../../core/scenario/scenario.ts';
import type { Parts } from './parts.ts';
import type { DeclaredTool } from './tools.ts';

/** One LLM protocol: how its requests are read, and how replies and errors are written. */
export interface Dialect {
  readonly name: ServedDialectName;
  /** Matches the end of a chat route's path. Whatever stands before it is the client's base URL. */
  readonly route: RegExp;
  /** Throws a `ZodError` when the body is not a request of this dialect. */
  decode(body: unknown, path: string, textOfReply?: (replyId: string) => string | undefined): DecodedRequest;
  encoder(context: ReplyContext): Encoder;
  errorBody(refusal: Refusal): object;
}

export interface DecodedRequest {
  readonly model: string;
  readonly messages: readonly ChatMessage[];
  readonly tools: readonly DeclaredTool[];
  readonly isStreamed: boolean;
  readonly maxTokens: number | undefined;
  readonly structuredOutput: StructuredOutput | undefined;
  /** The reply that this request continues, where the protocol lets the server keep the history. */
  readonly previousReplyId?: string;
  /** The request is for no reply, and this is its whole answer. */
  readonly answer?: object;
}

export interface ReplyContext {
  readonly nonce: string;
  readonly model: string;
  readonly createdAtSeconds: number;
  readonly inputTokens: number;
  readonly isCopilot: boolean;
  readonly tools: readonly DeclaredTool[];
  readonly ending: Ending | undefined;
  readonly path: string;
  readonly query: URLSearchParams;
  /** The request's body, which `decode` has accepted. */
  readonly body: Readonly<Record<string, unknown>>;
}

/** Writes one reply. `start`, `parts.push`, `end` and `fail` return events, ready for the wire. */
export interface Encoder {
  /** Set where a later request may name this reply instead of repeating the history. */
  readonly replyId?: string;
  /** Set where the stream is not of server-sent events. */
  readonly contentType?: string;
  readonly parts: Parts;
  start(): string;
  end(): string;
  /** Ends the stream with an error, in place of `end`. */
  fail(error: Refusal): string;
  /** Wraps any data as an event that this dialect's clients would try to read. */
  frame(data: string): string;
  /** After `end`, the same reply as the body of a response that is not streamed. */
  whole(): object;
}

export function sseEvent(data: string, name?: string): string {
  return `${name === undefined ? '' : `event: ${name}\n`}data: ${data}\n\n`;
}
