import { createHash } from 'node:crypto';
import { z } from 'zod';
import { camelCased, oneOrMany } from '../dialects/content.ts';
import { estimateTokens } from '../dialects/parts.ts';
import type { Route } from './route.ts';

const dimensions = z.int().min(1).max(16_384).nullish();
const tokens = z.array(z.number()).transform(String);
const request = z.object({
  model: z.string().default('mock'),
  input: z.union([
    z.array(z.union([z.string(), tokens])),
    oneOrMany(z.string()),
    tokens.transform((one) => [one]),
  ]),
  dimensions,
  encoding_format: z.string().nullish(),
});
const geminiRequest = camelCased({
  content: z.object({ parts: z.json() }),
  outputDimensionality: dimensions,
}).transform(({ content, outputDimensionality }) => ({
  values: vectorOf(JSON.stringify(content), outputDimensionality ?? 3072),
}));
const OLLAMA_LENGTH = 768;

export const embeddingRoutes: readonly Route[] = [
  {
    method: 'POST',
    path: /\/embeddings$/,
    answer({ body }) {
      // Ollama's older route has the same name.
      const { prompt } = z.object({ prompt: z.string().optional() }).parse(body);
      if (prompt !== undefined) return { embedding: vectorOf(prompt, OLLAMA_LENGTH) };
      const { model, input, dimensions: length, encoding_format } = request.parse(body);
      const data = input.map((text, index) => {
        const vector = vectorOf(text, length ?? (model.endsWith('-large') ? 3072 : 1536));
        const packed =
          encoding_format === 'base64' && Buffer.from(new Float32Array(vector).buffer).toString('base64');
        return { object: 'embedding', index, embedding: packed || vector };
      });
      const count = estimateTokens(input.join('').length);
      return { object: 'list', data, model, usage: { prompt_tokens: count, total_tokens: count } };
    },
  },
  {
    method: 'POST',
    path: /\/api\/embed$/,
    answer({ body }) {
      const { model, input, dimensions: length } = request.parse(body);
      const embeddings = input.map((text) => vectorOf(text, length ?? OLLAMA_LENGTH));
      return { model, embeddings, prompt_eval_count: estimateTokens(input.join('').length) };
    },
  },
  {
    method: 'POST',
    path: /:embedContent$/,
    answer: ({ body }) => ({ embedding: geminiRequest.parse(body) }),
  },
  {
    method: 'POST',
    path: /:batchEmbedContents$/,
    answer: ({ body }) => ({
      embeddings: z.object({ requests: z.array(geminiRequest) }).parse(body).requests,
    }),
  },
];

/** A unit vector that is the same for the same text, and means nothing. */
function vectorOf(text: string, length: number): number[] {
  const bytes = createHash('shake256', { outputLength: length }).update(text).digest();
  const values = [...bytes].map((byte) => byte - 127.5);
  const size = Math.hypot(...values);
  return values.map((value) => value / size);
}
