import type { Refusal } from '../../../core/responder/reply.ts';

const ANTHROPIC_TYPES: Readonly<Record<number, string>> = {
  401: 'authentication_error',
  402: 'billing_error',
  403: 'permission_error',
  404: 'not_found_error',
  413: 'request_too_large',
  429: 'rate_limit_error',
  504: 'timeout_error',
  529: 'overloaded_error',
};
const GOOGLE_STATUSES: Readonly<Record<number, string>> = {
  401: 'UNAUTHENTICATED',
  403: 'PERMISSION_DENIED',
  404: 'NOT_FOUND',
  429: 'RESOURCE_EXHAUSTED',
  503: 'UNAVAILABLE',
  504: 'DEADLINE_EXCEEDED',
};

export function openAiErrorBody({ status, code, message }: Refusal): object {
  const clientType = status === 429 ? 'rate_limit_error' : 'invalid_request_error';
  return { error: { message, type: status >= 500 ? 'server_error' : clientType, param: null, code } };
}

export function anthropicErrorBody({ status, message }: Refusal): object {
  const type = ANTHROPIC_TYPES[status] ?? (status >= 500 ? 'api_error' : 'invalid_request_error');
  return { type: 'error', error: { type, message }, request_id: null };
}

export function geminiErrorBody({ status: code, message, retryAfterSeconds }: Refusal): object {
  const status = GOOGLE_STATUSES[code] ?? (code >= 500 ? 'INTERNAL' : 'INVALID_ARGUMENT');
  const retry = { '@type': 'type.googleapis.com/google.rpc.RetryInfo', retryDelay: `${retryAfterSeconds}s` };
  return { error: { code, message, status, ...(retryAfterSeconds !== undefined && { details: [retry] }) } };
}

export function ollamaErrorBody({ message }: Refusal): object {
  return { error: message };
}
