import type { Dialect } from '../dialect.ts';
import { decode } from './decode.ts';
import { ChatCompletionsEncoder } from './encode.ts';
import { otherRoutes } from './other-routes.ts';
import { piecesOf } from './record.ts';

export const chatCompletions: Dialect = {
  name: 'chat-completions',
  route: /\/chat\/completions$/,
  decode,
  Encoder: ChatCompletionsEncoder,
  errorBody({ status, code, message }) {
    const clientType = status === 429 ? 'rate_limit_error' : 'invalid_request_error';
    return { error: { message, type: status >= 500 ? 'server_error' : clientType, param: null, code } };
  },
  piecesOf,
  otherRoutes,
};
