import escapeStringRegexp from 'escape-string-regexp';
import type { Env } from '../system/env-files.ts';
import { addressOf, THIS_MACHINE } from '../system/loopback.ts';

/** Each with its subdomains. `*` stands for a region. */
const WELL_KNOWN =
  `api.openai.com api.anthropic.com generativelanguage.googleapis.com *aiplatform.googleapis.com
  aiplatform.*.rep.googleapis.com openai.azure.com cognitiveservices.azure.com api.cognitive.microsoft.com
  services.ai.azure.com inference.ai.azure.com models.ai.azure.com models.github.ai githubcopilot.com
  bedrock*.*.amazonaws.com bedrock*.*.api.aws ai-gateway.vercel.sh gateway.ai.cloudflare.com openrouter.ai
  api.groq.com api.together.xyz api.together.ai api.cerebras.ai mistral.ai api.deepseek.com api.x.ai
  api.perplexity.ai api.fireworks.ai api.deepinfra.com api.sambanova.ai api.moonshot.ai api.moonshot.cn
  dashscope*.aliyuncs.com api.cohere.com api.cohere.ai api.nvidia.com api.replicate.com api.voyageai.com
  router.huggingface.co api-inference.huggingface.co endpoints.huggingface.cloud ollama.com api.z.ai
  open.bigmodel.cn api.minimax.io api.portkey.ai helicone.ai`.split(/\s+/);

const PROVIDER_NAME =
  /(?:^|_)(?:OPEN_?AI|ANTHROPIC|CLAUDE|GEMINI|GENAI|VERTEX|BEDROCK|OLLAMA|GROQ|TOGETHER(?:AI)?|CEREBRAS|MISTRAL|DEEPSEEK|XAI|OPENROUTER|PERPLEXITY|FIREWORKS|DEEPINFRA|SAMBANOVA|MOONSHOT|DASHSCOPE|COHERE|AZURE_API_BASE|AI_GATEWAY|(?:LITE|V)?LLM|LM_?STUDIO)(?:_|$)/i;
/** Such a name may also be that of the app's own back end, so the path must be a provider's too. */
const VAGUE_NAME = /(?:^|_)(?:AI|GPT|MODEL|PROVIDER|INFERENCE|GATEWAY)_/i;
const OTHER_SERVICE =
  /(?:^|_)(?:DB|DATABASE|REDIS|SITE|APP_URL|REFERR?ER|CALLBACK|REDIRECT|ORIGINS?)(?:_|$)|^OPENAI_PROXY$/i;

export interface ProviderAddresses {
  /** Matches each `host:port` that a server may not reach. */
  readonly pattern: RegExp;
  /** A name for each of them, to hold against `NO_PROXY`. */
  readonly hosts: readonly string[];
}

/** The well-known providers, and those that `sources` name. The user means a server to reach the URLs in `chosen`. */
export function providerAddresses(sources: readonly Env[], chosen: readonly string[]): ProviderAddresses {
  const named = sources.flatMap(Object.entries).flatMap(([name, value = '']) => {
    const url = /_HOST$/.test(name) && /^[\w.-]+:\d+$/.test(value) ? `http://${value}` : value;
    const isProvider =
      PROVIDER_NAME.test(name) ||
      /\/(?:chat\/completions|openai(?:\/v1)?)\/?$/.test(url) ||
      (VAGUE_NAME.test(name) && /\/v1\/?$/.test(url));
    return isProvider && !OTHER_SERVICE.test(name) ? addressesOf(url) : [];
  });
  const known = WELL_KNOWN.map(
    (host) => `(?:.+\\.)?${escapeStringRegexp(host).replaceAll('\\*', '[^.]*')}\\.?:\\d+`,
  );
  const allowed = chosen.flatMap(addressesOf);
  const others = named.filter((address) => !allowed.includes(address));
  return {
    pattern: new RegExp(
      `^(?!(?:${allowed.map(escapeStringRegexp).join('|')})$)(?:${[...known, ...others.map(escapeStringRegexp)].join('|')})$`,
      'i',
    ),
    hosts: [...WELL_KNOWN, ...others.map((address) => address.replace(/:\d+$/, ''))],
  };
}

function addressesOf(text: string): string[] {
  if (!/^(?:http|ws)s?:\/\//i.test(text) || !URL.canParse(text)) return [];
  const { host, port } = addressOf(new URL(text));
  return (THIS_MACHINE.includes(host) ? THIS_MACHINE : [host]).map((name) => `${name}:${port}`);
}
