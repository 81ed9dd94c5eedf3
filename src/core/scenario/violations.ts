import type { ChatMessage, ChatRequest } from './chat-request.ts';

export const NO_RESULT = 'a tool call has no result';
export const NO_CALL = 'a tool result has no call';
export const TWO_RESULTS = 'a tool call has two results';
export const LATE_RESULT = 'a tool result does not directly follow its call';
export const EMPTY_MESSAGE = 'a message has no content';

/** The sentences whose condition holds. */
export function broken(rules: Readonly<Record<string, boolean>>): string[] {
  return Object.keys(rules).filter((sentence) => rules[sentence]);
}

export function withViolations(request: ChatRequest, violations: readonly string[]): ChatRequest {
  return violations.length === 0 ? request : { ...request, violations: [...new Set(violations)] };
}

/** How calls and results fail to pair up, where each result must directly follow its call's message. */
export function pairingViolations(messages: readonly ChatMessage[]): string[] {
  const found: string[] = [];
  const called = new Set<string>();
  const unanswered = new Set<string>();
  let newest: readonly string[] = [];
  for (const message of messages) {
    if (message.role !== 'tool') {
      newest = (message.role === 'assistant' && message.toolCallIds) || [];
      for (const id of newest) {
        called.add(id);
        unanswered.add(id);
      }
    } else if (!called.has(message.callId)) found.push(NO_CALL);
    else if (!unanswered.delete(message.callId)) found.push(TWO_RESULTS);
    else if (!newest.includes(message.callId)) found.push(LATE_RESULT);
  }
  return unanswered.size > 0 ? [...found, NO_RESULT] : found;
}

/** For a provider that reads the assistant's messages in a row as one. */
export function joinCalls(messages: readonly ChatMessage[]): ChatMessage[] {
  const joined: ChatMessage[] = [];
  for (const message of messages) {
    const last = joined.at(-1);
    if (message.role === 'assistant' && last?.role === 'assistant') {
      const toolCallIds = [...(last.toolCallIds ?? []), ...(message.toolCallIds ?? [])];
      joined[joined.length - 1] = { ...last, toolCallIds };
    } else joined.push(message);
  }
  return joined;
}
