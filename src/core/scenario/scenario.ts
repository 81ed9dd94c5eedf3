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
}

export interface ContentTurn {
  readonly kind: 'content';
  readonly chunks: readonly Chunk[];
}

export interface ThinkingTurn {
  readonly kind: 'thinking';
  readonly thinkingChunks: readonly Chunk[];
  readonly chunks: readonly Chunk[];
}

export interface ToolCallsTurn {
  readonly kind: 'tool-calls';
  readonly toolCalls: readonly ToolCall[];
}

/** A follow-up that the harness types. The opening message is implied and carries the scenario's tag. */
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
}

/** `{{nonce}}` is replaced by this many lower-case letters and digits, different in every request. */
export const NONCE_LENGTH = 8;

/** The text that selects a scenario when it stands in a user message. */
export function scenarioTag(id: string): string {
  return `[scenario:${id}]`;
}
