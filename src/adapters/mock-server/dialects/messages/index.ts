import { type Dialect, MODEL } from '../dialect.ts';
import { inputTokensOf } from '../encoder.ts';
import { decode } from './decode.ts';
import { MessagesEncoder } from './encode.ts';
import { piecesOf } from './record.ts';

const ERROR_TYPES: Readonly<Record<number, string>> = {
  401: 'authentication_error',
  402: 'billing_error',
  403: 'permission_error',
  404: 'not_found_error',
  413: 'request_too_large',
  429: 'rate_limit_error',
  504: 'timeout_error',
  529: 'overloaded_error',
};

export const messages: Dialect = {
  name: 'messages',
  route: /\/messages$/,
  isClient: (path, headers) => 'anthropic-version' in headers || path.includes('/messages/'),
  decode,
  Encoder: MessagesEncoder,
  errorBody({ status, message }) {
    const type = ERROR_TYPES[status] ?? (status >= 500 ? 'api_error' : 'invalid_request_error');
    return { type: 'error', error: { type, message }, request_id: null };
  },
  piecesOf,
  requestIdHeader: 'request-id',
  otherRoutes: {
    'GET /models': ({ models }) => ({
      data: models.map(describeModel),
      has_more: false,
      first_id: models[0],
      last_id: models.at(-1),
    }),
    'GET /models/(.+)': ({ id }) => describeModel(id),
    'POST /messages/count_tokens': ({ body }) => ({ input_tokens: inputTokensOf(decode(body).messages) }),
  },
};

function describeModel(id: string): object {
  return {
    id,
    type: 'model',
    display_name: id,
    created_at: MODEL.createdAt,
    max_input_tokens: MODEL.inputTokens,
    max_tokens: MODEL.outputTokens,
    capabilities: null,
    lifecycle: 'active',
  };
}
