import type { IncomingHttpHeaders } from 'node:http';
import type { Refusal } from '../../../core/responder/reply.ts';
import type { ChatMessage, StructuredOutput } from '../../../core/scenario/chat-request.ts';
import type { Call } from '../listen.ts';
import type { Body } from '../read-body.ts';
import type { StoredReplies } from '../stored-replies.ts';
import type { Encoder, ReplyContext } from './encoder.ts';
import type { Piece } from './pieces.ts';
import type { DeclaredTool } from './tools.ts';

/** One LLM protocol: how its requests are read, its replies and errors written, and its real replies recorded. */
export interface Dialect {
  readonly name: string;
  /** Matches the end of a chat route's path. Whatever stands before it is the client's base URL. */
  readonly route: RegExp;
  /** Whether a request for some other route comes from a client of this dialect. */
  isClient?(path: string, headers: IncomingHttpHeaders, query: URLSearchParams): boolean;
  /** Throws a `ZodError` when the body is not a request of this dialect. */
  decode(body: unknown, path: string, context: RequestContext): DecodedRequest;
  readonly Encoder: new (context: ReplyContext) => Encoder;
  errorBody(refusal: Refusal): object;
  /** Reads an event of a real reply, or a whole one. Undefined for another dialect's. Throws on a wrong shape. */
  piecesOf(event: Body): Piece[] | undefined;
  /** Set where a stream has one event a line, and is not of server-sent events. */
  readonly streamsLines?: boolean;
  /** By default `x-request-id`. */
  readonly requestIdHeader?: string;
  /** What to tell a client that continues a reply which the mock does not know. */
  readonly unknownReplyMessage?: string;
  /** What the provider serves beside chat. */
  readonly otherRoutes: Routes;
}

export interface RequestContext {
  readonly headers: IncomingHttpHeaders;
  /** Absent in a recording, where the provider keeps the history. */
  readonly stored?: StoredReplies;
}

/** Why the provider would refuse a request. It gets the messages with those that the server keeps. */
export type Judge = (messages: readonly ChatMessage[]) => string[];

export interface DecodedRequest {
  readonly model: string;
  readonly messages: readonly ChatMessage[];
  readonly tools: readonly DeclaredTool[];
  readonly isStreamed: boolean;
  readonly structuredOutput: StructuredOutput | undefined;
  /** Absent where the provider takes any history. */
  readonly judge?: Judge;
  /** The reply that this request continues, where the protocol lets the server keep the history. */
  readonly previousReplyId?: string;
  /** The conversation that the server keeps. `messages` begin with it. */
  readonly conversationId?: string;
  /** The reply is to go on when the client leaves. */
  readonly isBackground?: boolean;
  /** Called once the reply has been played, unless it was cancelled. */
  onEnd?(encoder: Encoder): void;
  /** The request is for no reply, and this is its whole answer. */
  readonly answer?: object;
}

/** By a method, a space, and a regular expression for the end of the path, whose first group is the `id`. */
export type Routes = Readonly<Record<string, (asked: RouteRequest) => RouteAnswer | undefined>>;

/** A body of JSON, a refusal, or a function that answers the client itself. */
export type RouteAnswer = object | Refusal | ((call: Call) => Promise<void>);

/** A route gives nothing where there is no such thing, and throws a `ZodError` for a body that is not its own. */
export interface RouteRequest {
  readonly id: string;
  readonly body: Body;
  readonly query: URLSearchParams;
  /** The models to list. Any other is described too, since any can chat. */
  readonly models: readonly string[];
  readonly stored: StoredReplies;
}

/** What the lists of models say of each. */
export const MODEL = { createdAt: '2025-01-01T00:00:00Z', inputTokens: 1_000_000, outputTokens: 32_000 };
