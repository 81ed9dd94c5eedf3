import { z } from 'zod';
import type { Dialect } from '../dialect.ts';
import { vectorOf } from '../embeddings.ts';
import { estimateTokens } from '../encoder.ts';
import { decode } from './decode.ts';
import { GatewayEncoder } from './encode.ts';
import { piecesOf } from './record.ts';

const VECTOR_LENGTH = 1536;
const ERROR_TYPES: Readonly<Record<number, string>> = {
  401: 'authentication_error',
  403: 'forbidden',
  429: 'rate_limit_exceeded',
};

/** Vercel's AI Gateway as the AI SDK calls it, which it does for every model that is given as a string. */
export const gateway: Dialect = {
  name: 'gateway',
  route: /\/language-model$/,
  isClient: (_path, headers) => 'ai-gateway-protocol-version' in headers,
  decode,
  Encoder: GatewayEncoder,
  errorBody({ status, code, message }) {
    const type = ERROR_TYPES[status] ?? (status >= 500 ? 'internal_server_error' : 'invalid_request_error');
    return { error: { message, type, code } };
  },
  piecesOf,
  otherRoutes: {
    // A client takes only models of its own version. That is the one in its path, but for v2, which asks at /v1.
    'GET (?:/(v[2-9]))?/ai/config': ({ id, models }) => ({
      models: models.map((modelId) => ({
        id: modelId,
        name: modelId,
        modelType: 'language',
        specification: { specificationVersion: id || 'v2', provider: 'chatrig', modelId },
      })),
    }),
    'POST /embedding-model': ({ body }) => {
      const { values } = z.object({ values: z.array(z.string()) }).parse(body);
      const embeddings = values.map((text) => vectorOf(text, VECTOR_LENGTH));
      return { embeddings, usage: { tokens: estimateTokens(values.join('').length) } };
    },
  },
};
