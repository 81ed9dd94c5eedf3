import type { ChatRequest } from '../scenario/chat-request.ts';
import type { Fault, Scenario } from '../scenario/scenario.ts';

/** A language model that answers from scripts. */
export interface Llm {
  /** Starts serving, for one host launch. */
  serve(scenarios: readonly Scenario[]): Promise<LlmSession>;
}

export interface LlmSession {
  /** The base URL to give the host, with no trailing slash. */
  readonly url: string;
  /** Sets what `{{workspace}}` stands for. The host picks its folder only after it has the URL. */
  setWorkspace(path: string): void;
  /** Every exchange since the start or the last `clearLedger`, in order of arrival. Open ones keep changing. */
  ledger(): readonly Exchange[];
  clearLedger(): void;
  /** Serves one more scenario, in place of any with its id. */
  add(scenario: Scenario): void;
  /** Replies of this scenario send only so many chunks until the limit is raised. Their end counts as one more. */
  limit(scenarioId: string, chunkCount: number): void;
  /** As `limit`, until another scenario is asked for. */
  hold(scenarioId: string, afterChunks: number): void;
  /** The chat shows the reply to `main`, so requests like the others are the app's own from now on. */
  learn(main: ChatRequest, others: readonly ChatRequest[]): void;
  /** Ends open streams and frees the URL. Safe to call twice. */
  close(): Promise<void>;
}

export type Exchange = ScriptedExchange | SideExchange | UnscriptedExchange;

interface ExchangeBase {
  /** All times in the ledger are on the `Clock`. */
  readonly receivedAtMs: number;
  /** Absent when what arrived could not be read as a chat request. */
  readonly request?: ChatRequest;
}

/** A request that a scenario's turn answered. */
export interface ScriptedExchange extends ExchangeBase {
  readonly kind: 'scripted';
  readonly scenarioId: string;
  /** Index into the scenario's `turns`. */
  readonly turnIndex: number;
  /** `cancelled`: the client left, or the session closed. `faulted`: a scripted fault ended the turn. */
  readonly status: 'streaming' | 'completed' | 'cancelled' | 'faulted';
  /** The scripted fault that this request got. */
  readonly fault?: Fault['kind'];
  /** What has been sent so far, with placeholders filled in. */
  readonly chunks: readonly SentChunk[];
  readonly toolCalls: readonly SentToolCall[];
  /** The silence that the mock kept between the last chunk and the end of the stream, if it kept one. */
  readonly endGap?: { readonly startMs: number; readonly endMs: number };
  /** What the client reported, in this request, for the tool calls of the turn before. */
  readonly toolResults: readonly ToolResult[];
}

/** A request that the app makes for itself, such as a title. It never consumes a turn. */
export interface SideExchange extends ExchangeBase {
  readonly kind: 'side';
}

/** A request that no script covers. The client got an error. */
export interface UnscriptedExchange extends ExchangeBase {
  readonly kind: 'unscripted';
  readonly reason: string;
}

export interface SentChunk {
  readonly channel: 'text' | 'thinking';
  readonly content: string;
  readonly sentAtMs: number;
}

export interface SentToolCall {
  readonly id: string;
  readonly name: string;
  readonly argumentsJson: string;
}

export interface ToolResult {
  readonly callId: string;
  readonly content: string;
  /** Set where the protocol lets the client say that the call failed. */
  readonly isError?: boolean;
}
