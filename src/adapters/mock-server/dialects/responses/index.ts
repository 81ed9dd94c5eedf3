import { z } from 'zod';
import { refusal } from '../../../../core/responder/reply.ts';
import { chatCompletions } from '../chat-completions/index.ts';
import type { Dialect } from '../dialect.ts';
import { inputTokensOf } from '../encoder.ts';
import { conversationRoutes } from './conversations.ts';
import { decode } from './decode.ts';
import { ResponsesEncoder } from './encode.ts';
import { piecesOf } from './record.ts';

const NOT_RESUMABLE =
  'Only a response that was created with "background" and "stream" can be streamed again.';
const NOT_CANCELLABLE = 'Only a response that was created with "background" can be cancelled.';
const resumption = z.object({ starting_after: z.coerce.number().int().optional() });

export const responses: Dialect = {
  name: 'responses',
  route: /\/responses$/,
  decode,
  Encoder: ResponsesEncoder,
  errorBody: chatCompletions.errorBody,
  piecesOf,
  otherRoutes: {
    'POST /responses/input_tokens': ({ body }) => ({
      object: 'response.input_tokens',
      input_tokens: inputTokensOf(decode(body).messages),
    }),
    'GET /responses/([^/]+)': ({ id, query, stored }) => {
      const reply = stored.get(id);
      if (!reply || query.get('stream') !== 'true') return reply?.encoder.whole();
      resumption.parse(Object.fromEntries(query));
      return reply.resume ?? refusal(400, 'invalid_request', NOT_RESUMABLE);
    },
    'POST /responses/([^/]+)/cancel': ({ id, stored }) => {
      const reply = stored.get(id);
      if (reply && !reply.cancel) return refusal(400, 'invalid_request', NOT_CANCELLABLE);
      reply?.cancel?.();
      return reply?.encoder.whole();
    },
    'DELETE /responses/([^/]+)': ({ id, stored }) =>
      stored.delete(id) ? { id, object: 'response', deleted: true } : undefined,
    ...conversationRoutes,
  },
};
