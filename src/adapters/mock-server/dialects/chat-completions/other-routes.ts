import { z } from 'zod';
import type { RouteRequest, Routes } from '../dialect.ts';
import { embeddingRequest, vectorOf } from '../embeddings.ts';
import { estimateTokens } from '../encoder.ts';

const HARMS = [
  ...['harassment', 'harassment/threatening', 'hate', 'hate/threatening', 'illicit', 'illicit/violent'],
  ...['self-harm', 'self-harm/instructions', 'self-harm/intent', 'sexual', 'sexual/minors'],
  ...['violence', 'violence/graphic'],
];
const moderation = z.object({
  model: z.string().default('mock'),
  input: z.union([z.string(), z.array(z.unknown())]),
});

export const otherRoutes: Routes = {
  'GET /models': ({ models }) => ({ object: 'list', data: models.map(describeModel), has_more: false }),
  'GET /models/(.+)': ({ id }) => describeModel(id),
  'POST /embeddings': embeddings,
  'POST /moderations': ({ body }) => nothingFlagged(moderation.parse(body)),
};

function describeModel(id: string): object {
  return { id, object: 'model', created: 0, owned_by: 'chatrig' };
}

export function embeddings({ body }: RouteRequest): object {
  const { model, input, dimensions: length, encoding_format } = embeddingRequest.parse(body);
  const data = input.map((text, index) => {
    const vector = vectorOf(text, length ?? (model.endsWith('-large') ? 3072 : 1536));
    const packed =
      encoding_format === 'base64' && Buffer.from(new Float32Array(vector).buffer).toString('base64');
    return { object: 'embedding', index, embedding: packed || vector };
  });
  const count = estimateTokens(input.join('').length);
  return { object: 'list', data, model, usage: { prompt_tokens: count, total_tokens: count } };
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
