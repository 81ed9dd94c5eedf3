import type { z } from 'zod';
import type { Given } from '../given.ts';
import type { turnSchema } from './scenario-schema.ts';
import type { Interaction, UserAction } from './user-actions.ts';

export type Json = string | number | boolean | null | readonly Json[] | { readonly [key: string]: Json };

export type Turn = Given<z.output<typeof turnSchema>>;
export type ModelTurn = Exclude<Turn, { kind: 'user' }>;
export type Chunk = NonNullable<ModelTurn['chunks']>[number];
export type ToolCall = Extract<Turn, { kind: 'tool-calls' }>['toolCalls'][number];
export type Fault = NonNullable<ModelTurn['fault']>;
export type Ending = NonNullable<Extract<Turn, { kind: 'content' }>['ending']>;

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
  /** The chat that it is played in. By default an empty one. */
  readonly chat?: StartingChat;
}

export type StartingChat =
  /** One that has so many short messages, the user's and the model's. `reopened` is left and opened again. */
  | { readonly kind: 'long' | 'reopened'; readonly messages: number }
  /** A new one, while a reply streams in the chat that was left for it. */
  | { readonly kind: 'second' };

/** `{{nonce}}` is replaced by this many lower-case letters and digits, different in every request. */
export const NONCE_LENGTH = 8;

/** The text that selects a scenario when it stands in a user message. */
export function scenarioTag(id: string): string {
  return `[scenario:${id}]`;
}
