import type { IncomingHttpHeaders } from 'node:http';
import { chatCompletions } from './chat-completions.ts';
import type { Dialect } from './dialect.ts';
import { messages } from './messages.ts';
import { responses } from './responses.ts';

export const dialects: readonly Dialect[] = [chatCompletions, responses, messages];

/** The dialect whose errors the sender of a request will understand, even on a route that does not exist. */
export function dialectFor(path: string, headers: IncomingHttpHeaders): Dialect {
  const byPath = dialects.find((dialect) => path.startsWith(dialect.path));
  return byPath ?? ('anthropic-version' in headers ? messages : chatCompletions);
}
