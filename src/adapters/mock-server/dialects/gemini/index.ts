import { z } from 'zod';
import { type Dialect, MODEL } from '../dialect.ts';
import { dimensions, vectorOf } from '../embeddings.ts';
import { inputTokensOf } from '../encoder.ts';
import { camelCased, decode, ROUTE } from './decode.ts';
import { GeminiEncoder } from './encode.ts';
import { piecesOf } from './record.ts';

const ERROR_STATUSES: Readonly<Record<number, string>> = {
  401: 'UNAUTHENTICATED',
  403: 'PERMISSION_DENIED',
  404: 'NOT_FOUND',
  429: 'RESOURCE_EXHAUSTED',
  503: 'UNAVAILABLE',
  504: 'DEADLINE_EXCEEDED',
};

const embedding = camelCased({
  content: z.object({ parts: z.json() }),
  outputDimensionality: dimensions,
}).transform(({ content, outputDimensionality }) => ({
  values: vectorOf(JSON.stringify(content), outputDimensionality ?? 3072),
}));

export const gemini: Dialect = {
  name: 'gemini',
  route: ROUTE,
  isClient: (path, headers, query) =>
    'x-goog-api-key' in headers || query.has('key') || /\/v1(?:beta|alpha)\d?\/models/.test(path),
  decode,
  Encoder: GeminiEncoder,
  errorBody({ status: code, message, retryAfterSeconds }) {
    const status = ERROR_STATUSES[code] ?? (code >= 500 ? 'INTERNAL' : 'INVALID_ARGUMENT');
    const retry = {
      '@type': 'type.googleapis.com/google.rpc.RetryInfo',
      retryDelay: `${retryAfterSeconds}s`,
    };
    return { error: { code, message, status, ...(retryAfterSeconds !== undefined && { details: [retry] }) } };
  },
  piecesOf,
  otherRoutes: {
    'GET /models': ({ models }) => ({ models: models.map(describeModel) }),
    'GET /models/(.+)': ({ id }) => describeModel(id),
    'POST :countTokens': ({ body }) => ({
      totalTokens: inputTokensOf(decode(body?.generateContentRequest ?? body).messages),
    }),
    'POST :embedContent': ({ body }) => ({ embedding: embedding.parse(body) }),
    'POST :batchEmbedContents': ({ body }) => ({
      embeddings: z.object({ requests: z.array(embedding) }).parse(body).requests,
    }),
  },
};

function describeModel(id: string): object {
  return {
    name: `models/${id}`,
    version: '001',
    displayName: id,
    description: 'A mock model',
    inputTokenLimit: MODEL.inputTokens,
    outputTokenLimit: MODEL.outputTokens,
    supportedGenerationMethods: ['generateContent', 'countTokens', 'embedContent'],
    thinking: true,
  };
}
