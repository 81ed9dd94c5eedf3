import type { IncomingHttpHeaders } from 'node:http';
import { chatCompletions } from './chat-completions.ts';
import type { Dialect } from './dialect.ts';

export const dialects: readonly Dialect[] = [chatCompletions];

/** The dialect whose errors the sender of a request will understand, even on a route that does not exist. */
export function dialectFor(path: string, _headers: IncomingHttpHeaders): Dialect {
  return dialects.find((dialect) => dialect.path === path) ?? chatCompletions;
}
