import type { Json } from './scenario.ts';

export const DIALECT_NAMES = ['chat-completions', 'responses', 'messages'] as const;
export type DialectName = (typeof DIALECT_NAMES)[number];

/** What a client asked, whichever protocol it spoke. */
export interface ChatRequest {
  readonly model: string;
  readonly messages: readonly ChatMessage[];
  readonly toolNames: readonly string[];
  /** Set when the client itself shows that it asks on its own behalf, as Copilot does for a title. */
  readonly isSide?: boolean;
  /** The protocol and the JSON body, for a request that came over HTTP. */
  readonly dialect?: DialectName;
  readonly body?: Json;
}

export type ChatMessage =
  | { readonly role: 'system' | 'user'; readonly text: string }
  | { readonly role: 'assistant'; readonly text: string; readonly toolCallIds?: readonly string[] }
  | { readonly role: 'tool'; readonly text: string; readonly callId: string; readonly isError?: boolean };
