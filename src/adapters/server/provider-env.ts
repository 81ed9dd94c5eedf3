import { type Env, envFilesIn } from '../system/env-files.ts';

interface Provider {
  readonly keys: readonly string[];
  /** The variables that hold its base URL, in its own client or in a common library. */
  readonly urls?: readonly string[];
  /** What follows the mock's address in them. */
  readonly path?: string;
}

const DUMMY = 'mock';
/** The gateway's client reads when its token ends, and asks Vercel for another if it has. */
const DUMMY_OIDC_TOKEN = `e30.${Buffer.from('{"exp":99999999999}').toString('base64url')}.${DUMMY}`;

/** What the official clients read. Most apps then need no change. */
const ALWAYS = {
  OPENAI_API_KEY: DUMMY,
  OPENAI_BASE_URL: '{llmUrl}/v1',
  ANTHROPIC_API_KEY: DUMMY,
  ANTHROPIC_BASE_URL: '{llmUrl}',
  GEMINI_API_KEY: DUMMY,
  GOOGLE_GEMINI_BASE_URL: '{llmUrl}',
  GROQ_BASE_URL: '{llmUrl}/v1',
  TOGETHER_BASE_URL: '{llmUrl}/v1',
  CEREBRAS_BASE_URL: '{llmUrl}/v1',
  OLLAMA_HOST: '{llmUrl}',
};

const LIKE_OPENAI =
  'GROQ TOGETHER CEREBRAS MISTRAL DEEPSEEK XAI OPENROUTER PERPLEXITY FIREWORKS DEEPINFRA SAMBANOVA MOONSHOT DASHSCOPE';
const PROVIDERS: readonly Provider[] = [
  { keys: [], urls: ['OPENAI_API_BASE'], path: '/v1' },
  { keys: [], urls: ['ANTHROPIC_API_URL', 'ANTHROPIC_API_BASE'] },
  { keys: ['AZURE_OPENAI_API_KEY'], urls: ['AZURE_OPENAI_ENDPOINT'] },
  { keys: ['AZURE_API_KEY'], urls: ['AZURE_API_BASE'] },
  { keys: ['GOOGLE_API_KEY'], urls: ['GOOGLE_VERTEX_BASE_URL'] },
  { keys: ['OLLAMA_API_KEY'], urls: ['OLLAMA_BASE_URL', 'OLLAMA_API_BASE'] },
  ...LIKE_OPENAI.split(' ').map((name) => ({
    keys: [`${name}_API_KEY`],
    urls: [`${name}_BASE_URL`, `${name}_API_BASE`],
    path: '/v1',
  })),
  ...[
    ...[
      'GOOGLE_GENERATIVE_AI_API_KEY',
      'GOOGLE_VERTEX_API_KEY',
      'AWS_BEARER_TOKEN_BEDROCK',
      'AI_GATEWAY_API_KEY',
    ],
    ...['COHERE_API_KEY', 'CO_API_KEY', 'NVIDIA_API_KEY', 'REPLICATE_API_TOKEN', 'VOYAGE_API_KEY'],
    ...['TOGETHER_AI_API_KEY', 'TOGETHERAI_API_KEY', 'PERPLEXITYAI_API_KEY', 'FIREWORKS_AI_API_KEY'],
  ].map((key) => ({ keys: [key] })),
];

/**
 * The variables that keep the user's keys from an app, and lead it to the mock. Many apps pick their
 * provider by which key is set, so a provider that the user has not set up gets empty keys and not dummies.
 * Loaders of `.env` files leave a variable alone even when it is empty.
 */
export function providerEnv(given: Env, folder: string): Record<string, string> {
  const sources = [given, ...envFilesIn(folder)];
  const isSet = (name: string): boolean => sources.some((source) => source[name]);
  const entries = PROVIDERS.flatMap(({ keys, urls = [], path = '' }) =>
    [...keys, ...urls].some(isSet)
      ? [...keys.map((key) => [key, DUMMY]), ...urls.map((url) => [url, `{llmUrl}${path}`])]
      : keys.map((key) => [key, '']),
  );
  return {
    ...Object.fromEntries(entries),
    // Python's `openai` module refuses to choose when it finds both OpenAI's key and Azure's, even an empty one.
    ...(!isSet('OPENAI_API_TYPE') && { OPENAI_API_TYPE: 'openai' }),
    // Some clients would send these in place of the key even when empty, so they are only replaced.
    ...Object.fromEntries(
      ['ANTHROPIC_AUTH_TOKEN', 'AZURE_OPENAI_AD_TOKEN'].filter(isSet).map((name) => [name, DUMMY]),
    ),
    // With no key, the AI SDK's gateway takes this token. The user's own may have ended, and may serve other services.
    ...(isSet('VERCEL_OIDC_TOKEN') ? { AI_GATEWAY_API_KEY: DUMMY } : { VERCEL_OIDC_TOKEN: DUMMY_OIDC_TOKEN }),
    // Turborepo would pass a task none of these.
    TURBO_ENV_MODE: 'loose',
    ...ALWAYS,
  };
}
