import type { IncomingHttpHeaders } from 'node:http';
import { chatCompletions } from './chat-completions.ts';
import type { Dialect } from './dialect.ts';
import { gemini } from './gemini.ts';
import { messages } from './messages.ts';
import { ollama } from './ollama.ts';
import { responses } from './responses.ts';

export const dialects: readonly Dialect[] = [chatCompletions, responses, messages, gemini, ollama];

/** The dialect whose answers and errors the sender of a request will understand, on any route. */
export function dialectFor(path: string, headers: IncomingHttpHeaders, query: URLSearchParams): Dialect {
  const byRoute = dialects.find(({ route }) => route.test(path));
  if (byRoute) return byRoute;
  if ('anthropic-version' in headers || path.includes('/messages/')) return messages;
  const isGoogles =
    'x-goog-api-key' in headers || query.has('key') || /\/v1(?:beta|alpha)\d?\/models/.test(path);
  if (isGoogles) return gemini;
  return /\/api\/(?!models$)\w+$/.test(path) ? ollama : chatCompletions;
}
