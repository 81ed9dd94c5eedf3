import { z } from 'zod';
import type { ServedDialectName } from '../../../core/scenario/chat-request.ts';
import type { Dialect } from '../dialects/dialect.ts';
import { gemini } from '../dialects/gemini.ts';
import { messages } from '../dialects/messages.ts';
import { inputTokensOf } from '../dialects/parts.ts';
import { responses } from '../dialects/responses.ts';
import type { StoredReplies } from '../stored-replies.ts';
import { embeddingRoutes } from './embedding-routes.ts';
import { modelRoutes } from './model-routes.ts';
import type { Route } from './route.ts';

const HARMS = [
  ...['harassment', 'harassment/threatening', 'hate', 'hate/threatening', 'illicit', 'illicit/violent'],
  ...['self-harm', 'self-harm/instructions', 'self-harm/intent', 'sexual', 'sexual/minors'],
  ...['violence', 'violence/graphic'],
];
const moderation = z.object({
  model: z.string().default('mock'),
  input: z.union([z.string(), z.array(z.unknown())]),
});

/** What the providers serve beside chat, for a client of this dialect. */
export function providerRoutes(
  dialect: ServedDialectName,
  models: readonly string[],
  stored: StoredReplies,
): Route[] {
  const count = (of: Dialect, body: unknown): number => inputTokensOf(of.decode(body, '').messages);
  return [
    ...modelRoutes(dialect, models),
    ...embeddingRoutes,
    {
      method: 'POST',
      path: /\/messages\/count_tokens$/,
      answer: ({ body }) => ({ input_tokens: count(messages, body) }),
    },
    {
      method: 'POST',
      path: /\/responses\/input_tokens$/,
      answer: ({ body }) => ({ object: 'response.input_tokens', input_tokens: count(responses, body) }),
    },
    {
      method: 'POST',
      path: /:countTokens$/,
      answer: ({ body }) => ({ totalTokens: count(gemini, body?.generateContentRequest ?? body) }),
    },
    { method: 'GET', path: /\/responses\/([^/]+)$/, answer: ({ id }) => stored.bodyOf(id) },
    {
      method: 'DELETE',
      path: /\/responses\/([^/]+)$/,
      answer: ({ id }) => (stored.delete(id) ? { id, object: 'response', deleted: true } : undefined),
    },
    { method: 'POST', path: /\/moderations$/, answer: ({ body }) => nothingFlagged(moderation.parse(body)) },
  ];
}

function nothingFlagged({ model, input }: z.output<typeof moderation>): object {
  const each = (value: unknown): object => Object.fromEntries(HARMS.map((harm) => [harm, value]));
  const result = {
    flagged: false,
    categories: each(false),
    category_scores: each(0),
    category_applied_input_types: each(['text']),
  };
  // Several texts get a result each, and the parts of one message get one together.
  const length = typeof input !== 'string' && typeof input[0] === 'string' ? input.length : 1;
  return { id: 'modr-chatrig', model, results: Array.from({ length }, () => result) };
}
