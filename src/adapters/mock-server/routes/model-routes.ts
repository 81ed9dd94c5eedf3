import { createHash } from 'node:crypto';
import { z } from 'zod';
import type { ServedDialectName } from '../../../core/scenario/chat-request.ts';
import type { Route } from './route.ts';

const CREATED = '2025-01-01T00:00:00Z';
const LIMITS = { inputTokens: 1_000_000, outputTokens: 32_000 };
const OLLAMA_DETAILS = {
  parent_model: '',
  format: 'gguf',
  family: 'llama',
  families: ['llama'],
  parameter_size: '8B',
  quantization_level: 'Q4_K_M',
};

const openAiModel = (id: string): object => ({ id, object: 'model', created: 0, owned_by: 'chatrig' });

const anthropicModel = (id: string): object => ({
  id,
  type: 'model',
  display_name: id,
  created_at: CREATED,
  max_input_tokens: LIMITS.inputTokens,
  max_tokens: LIMITS.outputTokens,
  capabilities: null,
  lifecycle: 'active',
});

const geminiModel = (id: string): object => ({
  name: `models/${id}`,
  version: '001',
  displayName: id,
  description: 'A mock model',
  inputTokenLimit: LIMITS.inputTokens,
  outputTokenLimit: LIMITS.outputTokens,
  supportedGenerationMethods: ['generateContent', 'countTokens', 'embedContent'],
  thinking: true,
});

const ollamaModel = (name: string): object => ({
  name,
  model: name,
  modified_at: CREATED,
  size: 5e9,
  digest: createHash('sha256').update(name).digest('hex'),
  details: OLLAMA_DETAILS,
});

/** The lists of these models, in a dialect's own shape. Any other model is described too, since any can chat. */
export function modelRoutes(dialect: ServedDialectName, ids: readonly string[]): Route[] {
  const listed = (describe: (id: string) => object, wrap: (all: object[]) => object): Route[] => [
    { method: 'GET', path: /\/models$/, answer: () => wrap(ids.map(describe)) },
    { method: 'GET', path: /\/models\/(.+)$/, answer: ({ id }) => describe(id) },
  ];
  if (dialect === 'gemini') return listed(geminiModel, (models) => ({ models }));
  if (dialect === 'messages') {
    return listed(anthropicModel, (data) => ({
      data,
      has_more: false,
      first_id: ids[0],
      last_id: ids.at(-1),
    }));
  }
  return [
    ...listed(openAiModel, (data) => ({ object: 'list', data, has_more: false })),
    { method: 'GET', path: /\/api\/(?:tags|ps)$/, answer: () => ({ models: ids.map(ollamaModel) }) },
    { method: 'GET', path: /\/api\/version$/, answer: () => ({ version: '0.13.0' }) },
    { method: 'POST', path: /\/api\/pull$/, answer: () => ({ status: 'success' }) },
    {
      method: 'POST',
      path: /\/api\/show$/,
      answer: ({ body }) => ({
        modelfile: `FROM ${z.object({ model: z.string().default('mock') }).parse(body).model}`,
        parameters: '',
        template: '{{ .Prompt }}',
        details: OLLAMA_DETAILS,
        model_info: { 'general.architecture': 'llama', 'llama.context_length': LIMITS.inputTokens },
        capabilities: ['completion', 'tools', 'thinking'],
        modified_at: CREATED,
      }),
    },
  ];
}
