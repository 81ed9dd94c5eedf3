import type { z } from 'zod';
import type { Given } from '../given.ts';
import type { scenarioFields, turnSchema } from './scenario-schema.ts';

export type Json = string | number | boolean | null | readonly Json[] | { readonly [key: string]: Json };

export const THINKING_FORMS = ['reasoning_content', 'reasoning', 'think-tags'] as const;
export type ThinkingForm = (typeof THINKING_FORMS)[number];

/** What real streams hold beside the reply. */
export const QUIRKS = ['comments', 'crlf', 'empty-choices', 'empty-deltas', 'usage-chunk'] as const;
export type Quirk = (typeof QUIRKS)[number];

export type Turn = Given<z.output<typeof turnSchema>>;
export type ModelTurn = Exclude<Turn, { kind: 'user' }>;
export type Chunk = NonNullable<ModelTurn['chunks']>[number];
export type ToolCall = Extract<Turn, { kind: 'tool-calls' }>['toolCalls'][number];
export type Fault = NonNullable<ModelTurn['fault']>;
export type Ending = NonNullable<Extract<Turn, { kind: 'content' }>['ending']>;

export interface Scenario extends Given<z.output<typeof scenarioFields>> {}
export type StartingChat = NonNullable<Scenario['chat']>;

/** `{{nonce}}` is replaced by this many lower-case letters and digits, different in every request. */
export const NONCE_LENGTH = 8;
/** Every nonce ends so. Otherwise any text after a reply, such as a button's, could pass for a nonce that is yet to come. */
export const NONCE_END = 'qz';

/** The text that selects a scenario when it stands in a user message. */
export function scenarioTag(id: string): string {
  return `[scenario:${id}]`;
}
