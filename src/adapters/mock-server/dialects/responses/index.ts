import { chatCompletions } from '../chat-completions/index.ts';
import type { Dialect } from '../dialect.ts';
import { inputTokensOf } from '../encoder.ts';
import { decode } from './decode.ts';
import { ResponsesEncoder } from './encode.ts';
import { piecesOf } from './record.ts';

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
    'GET /responses/([^/]+)': ({ id, stored }) => stored.get(id)?.whole(),
    'DELETE /responses/([^/]+)': ({ id, stored }) =>
      stored.delete(id) ? { id, object: 'response', deleted: true } : undefined,
  },
};
