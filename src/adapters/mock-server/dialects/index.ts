import type { IncomingHttpHeaders } from 'node:http';
import { chatCompletions } from './chat-completions/index.ts';
import type { Dialect } from './dialect.ts';
import { gateway } from './gateway/index.ts';
import { gemini } from './gemini/index.ts';
import { messages } from './messages/index.ts';
import { ollama } from './ollama/index.ts';
import { responses } from './responses/index.ts';

export const dialects: readonly Dialect[] = [chatCompletions, responses, messages, gemini, ollama, gateway];

/** The dialect whose answers and errors the sender of a request will understand, on any route. */
export function dialectFor(path: string, headers: IncomingHttpHeaders, query: URLSearchParams): Dialect {
  return (
    dialects.find(({ route }) => route.test(path)) ??
    dialects.find(({ isClient }) => isClient?.(path, headers, query)) ??
    chatCompletions
  );
}
