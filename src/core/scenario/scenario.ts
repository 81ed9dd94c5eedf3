import type { Interaction, UserAction } from './user-actions.ts';

export type Json = string | number | boolean | null | readonly Json[] | { readonly [key: string]: Json };

export interface Chunk {
  readonly content: string;
  /** The gap before this chunk. */
  readonly delayMs: number;
}

export interface ToolCall {
  /** A case-insensitive regular expression, matched against the tools that the client offers. */
  readonly toolNamePattern: string;
  readonly arguments: { readonly [key: string]: Json };
  /** A regular expression that the tool's result must match for the call to count as a success. */
  readonly resultPattern?: string;
  /** The JSON of `arguments`, cut and timed as a recording had it. By default it is cut evenly. */
  readonly argumentChunks?: readonly Chunk[];
}

/** Something that goes wrong while a turn is served. `afterChunks` counts argument fragments too. */
export type Fault = {
  /** This many requests in a row get the fault, then one is spared. By default none is spared. */
  readonly times?: number;
} & (
  | { readonly kind: 'http-error'; readonly status: number; readonly message?: string }
  | { readonly kind: 'rate-limit'; readonly retryAfterSeconds: number }
  | { readonly kind: 'disconnect' | 'malformed-event'; readonly afterChunks: number }
  | { readonly kind: 'stall'; readonly afterChunks: number; readonly durationMs?: number }
  | { readonly kind: 'split-utf8' }
);

export interface ContentTurn {
  readonly kind: 'content';
  readonly chunks: readonly Chunk[];
  readonly fault?: Fault;
}

export interface ThinkingTurn {
  readonly kind: 'thinking';
  readonly thinkingChunks: readonly Chunk[];
  readonly chunks: readonly Chunk[];
  readonly fault?: Fault;
}

export interface ToolCallsTurn {
  readonly kind: 'tool-calls';
  /** Thinking and text that come before the calls. */
  readonly thinkingChunks?: readonly Chunk[];
  readonly chunks?: readonly Chunk[];
  readonly toolCalls: readonly ToolCall[];
  readonly fault?: Fault;
}

/** What the harness types. The opening message carries the scenario's tag, and needs no turn. */
export interface UserTurn {
  readonly kind: 'user';
  readonly message: string;
}

export type ModelTurn = ContentTurn | ThinkingTurn | ToolCallsTurn;
export type Turn = ModelTurn | UserTurn;

export interface Scenario {
  readonly id: string;
  readonly description?: string;
  readonly turns: readonly Turn[];
  /** What the user does during the last reply, in order. */
  readonly actions?: readonly UserAction[];
  /** Short for one action of this kind. */
  readonly interaction?: Interaction;
  /** This many opening messages only build up the conversation: they are played, but not measured. */
  readonly unmeasuredMessages?: number;
}

/** `{{nonce}}` is replaced by this many lower-case letters and digits, different in every request. */
export const NONCE_LENGTH = 8;

/** The text that selects a scenario when it stands in a user message. */
export function scenarioTag(id: string): string {
  return `[scenario:${id}]`;
}
