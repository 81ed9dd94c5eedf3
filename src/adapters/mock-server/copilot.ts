import type { IncomingHttpHeaders } from 'node:http';
import { type ChatRequest, DIALECT_NAMES, type DialectName } from '../../core/scenario/chat-request.ts';

/** Copilot picks its edit tool by family, and offers this one `apply_patch`. */
const CHAT_FAMILY = 'gpt-4.1';
/** Copilot asks this model for titles and progress phrases. */
const UTILITY_MODEL = 'gpt-4o-mini';
const ENDPOINTS: Readonly<Record<DialectName, string>> = {
  'chat-completions': '/chat/completions',
  responses: '/responses',
  messages: '/v1/messages',
};
const OWN_CALLERS = /^(?:core\/|github\.copilot|vscode\.)/i;
const TYPED_START = '<userRequest>';
const TYPED_END = '</userRequest>';
const TOKEN_LIFE_SECONDS = 24 * 60 * 60;

interface Model {
  readonly id: string;
  readonly [key: string]: unknown;
}

export interface CopilotContext {
  readonly url: string;
  readonly dialect: DialectName;
  readonly nowMs: number;
  /** Listed too, each as a family of its own, for extensions that select a model. */
  readonly models?: readonly string[];
}

export function isCopilot(headers: IncomingHttpHeaders): boolean {
  return 'copilot-integration-id' in headers || 'x-github-api-version' in headers;
}

/** Marks the requests that Copilot makes for itself, and takes what the user typed out of its wrapping. */
export function fromCopilot(request: ChatRequest, headers: IncomingHttpHeaders): ChatRequest {
  // The wrapping has instructions, open files and terminal text, where any keyword or tag may occur.
  const messages = request.messages.map((message) => {
    const start = message.role === 'user' ? message.text.lastIndexOf(TYPED_START) : -1;
    const end = start === -1 ? -1 : message.text.indexOf(TYPED_END, start);
    return end === -1
      ? message
      : { ...message, text: message.text.slice(start + TYPED_START.length, end).trim() };
  });
  // Through `vscode.lm`, another extension may choose the small model for its real replies.
  const isOwn = OWN_CALLERS.test(String(headers['x-onbehalf-extension-id'] ?? 'core/'));
  return {
    ...request,
    messages,
    isSide: isOwn && request.model === UTILITY_MODEL && request.toolNames.length === 0,
  };
}

/** The answer to one of the routes that Copilot Chat calls around a chat, or nothing for any other. */
export function copilotRoute(path: string, context: CopilotContext): object | undefined {
  const modelFor = (dialect: DialectName): Model =>
    describeModel(`mock-${dialect}`, CHAT_FAMILY, dialect, dialect === context.dialect);
  const chatModel = modelFor(context.dialect);
  const utilityModel = describeModel(UTILITY_MODEL, UTILITY_MODEL, 'chat-completions', false);
  const models = [
    chatModel,
    ...DIALECT_NAMES.filter((other) => other !== context.dialect).map(modelFor),
    utilityModel,
    ...(context.models ?? [])
      .filter((id) => id !== UTILITY_MODEL)
      .map((id) => describeModel(id, id, context.dialect, false)),
  ];
  const expires_at = Math.floor(context.nowMs / 1000) + TOKEN_LIFE_SECONDS;
  const session = { session_token: 'chatrig', expires_at };
  switch (path) {
    case '/models':
      // Chat reads `data`. The completions proxy shares the route and reads `models`.
      return { object: 'list', data: models, models: [], has_more: false };
    case '/auto':
      return { ...session, selected_model: chatModel };
    case '/models/session':
      return { ...session, available_models: [chatModel.id], selected_model: chatModel.id };
    case '/models/session/intent':
      return {
        predicted_label: 'no_reasoning',
        confidence: 1,
        latency_ms: 0,
        candidate_models: [chatModel.id],
        scores: {},
      };
    case '/agents':
      return { agents: [] };
    case '/agents/swe/models':
    case '/embeddings/models':
      return { data: [], models: [] };
    case '/skills':
      return { skills: [] };
    case '/telemetry':
    case '/_ping':
      return {};
    case '/copilot_internal/v2/token':
      return {
        token: 'chatrig',
        expires_at,
        refresh_in: TOKEN_LIFE_SECONDS / 2,
        sku: 'free_limited_copilot',
        individual: true,
        copilot_plan: 'free',
        endpoints: { api: context.url, proxy: context.url },
      };
    default:
      return models.find(({ id }) => path === `/models/${id}`);
  }
}

function describeModel(id: string, family: string, dialect: DialectName, isDefault: boolean): Model {
  return {
    id,
    object: 'model',
    created: 0,
    owned_by: 'chatrig',
    name: id,
    version: id,
    vendor: 'chatrig',
    preview: false,
    model_picker_enabled: id !== UTILITY_MODEL,
    is_chat_default: isDefault,
    is_chat_fallback: isDefault,
    billing: { is_premium: false, multiplier: 0 },
    supported_endpoints: [ENDPOINTS[dialect]],
    capabilities: {
      type: 'chat',
      family,
      tokenizer: 'o200k_base',
      // Roomy, so that Copilot never summarises a long scenario's history and loses its tag.
      limits: {
        max_prompt_tokens: 1_000_000,
        max_output_tokens: 32_000,
        max_context_window_tokens: 1_032_000,
      },
      supports: { streaming: true, tool_calls: true, parallel_tool_calls: true, vision: false },
    },
  };
}
