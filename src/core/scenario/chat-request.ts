import type { Json } from './scenario.ts';

/** The dialects that Copilot can speak. */
export const DIALECT_NAMES = ['chat-completions', 'responses', 'messages'] as const;
export type DialectName = (typeof DIALECT_NAMES)[number];

/** What a client asked, whichever protocol it spoke. */
export interface ChatRequest {
  readonly model: string;
  readonly messages: readonly ChatMessage[];
  readonly toolNames: readonly string[];
  /** The same tools, with what the client said of each. */
  readonly tools?: readonly OfferedTool[];
  readonly isStreamed?: boolean;
  /** Set when the client wants data and not prose. */
  readonly structuredOutput?: StructuredOutput;
  /** Set when the client itself shows that it asks on its own behalf, as Copilot does for a title. */
  readonly isSide?: boolean;
  /** Why the dialect's real provider would refuse it, in the same words in every run. Absent if it would not. */
  readonly violations?: readonly string[];
  /** The dialect's name and the JSON body, for a request that came over HTTP. */
  readonly dialect?: string;
  readonly body?: Json;
}

export type ChatMessage =
  | { readonly role: 'system' | 'user'; readonly text: string }
  | {
      readonly role: 'assistant';
      readonly text: string;
      /** What came back in the protocol's own place for thinking. It is no part of `text`. */
      readonly thinking?: string;
      readonly toolCallIds?: readonly string[];
    }
  | { readonly role: 'tool'; readonly text: string; readonly callId: string; readonly isError?: boolean };

export interface OfferedTool {
  readonly name: string;
  readonly description?: string;
  /** The JSON Schema of its arguments. */
  readonly parameters?: Json;
  /** MCP's `readOnlyHint`, where the client passes it on. Few do. */
  readonly readOnly?: boolean;
}

export interface StructuredOutput {
  /** The JSON Schema that the value must fit. Without one, any JSON object will do. */
  readonly schema?: Json;
  /** Set when the value is to come as the arguments of a call to this tool, and not as text. */
  readonly toolName?: string;
}
