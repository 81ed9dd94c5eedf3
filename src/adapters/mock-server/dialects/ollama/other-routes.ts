import { createHash } from 'node:crypto';
import { z } from 'zod';
import { embeddings } from '../chat-completions/other-routes.ts';
import { MODEL, type Routes } from '../dialect.ts';
import { embeddingRequest, vectorOf } from '../embeddings.ts';
import { estimateTokens } from '../encoder.ts';

const VECTOR_LENGTH = 768;
const DETAILS = {
  parent_model: '',
  format: 'gguf',
  family: 'llama',
  families: ['llama'],
  parameter_size: '8B',
  quantization_level: 'Q4_K_M',
};

export const otherRoutes: Routes = {
  'GET /api/(?:tags|ps)': ({ models }) => ({ models: models.map(describeModel) }),
  'GET /api/version': () => ({ version: '0.13.0' }),
  'POST /api/pull': () => ({ status: 'success' }),
  'POST /api/show': ({ body }) => ({
    modelfile: `FROM ${z.object({ model: z.string().default('mock') }).parse(body).model}`,
    parameters: '',
    template: '{{ .Prompt }}',
    details: DETAILS,
    model_info: { 'general.architecture': 'llama', 'llama.context_length': MODEL.inputTokens },
    capabilities: ['completion', 'tools', 'thinking'],
    modified_at: MODEL.createdAt,
  }),
  'POST /api/embed': ({ body }) => {
    const { model, input, dimensions: length } = embeddingRequest.parse(body);
    const embeddings = input.map((text) => vectorOf(text, length ?? VECTOR_LENGTH));
    return { model, embeddings, prompt_eval_count: estimateTokens(input.join('').length) };
  },
  // The older route. OpenAI's has the same path where a base URL ends in /api.
  'POST /api/embeddings': (asked) => {
    const { prompt } = z.object({ prompt: z.string().optional() }).parse(asked.body);
    return prompt === undefined ? embeddings(asked) : { embedding: vectorOf(prompt, VECTOR_LENGTH) };
  },
};

function describeModel(name: string): object {
  return {
    name,
    model: name,
    modified_at: MODEL.createdAt,
    size: 5e9,
    digest: createHash('sha256').update(name).digest('hex'),
    details: DETAILS,
  };
}
