import type { Refusal } from '../../../core/responder/reply.ts';

export function openAiErrorBody({ status, code, message }: Refusal): object {
  const clientType = status === 429 ? 'rate_limit_error' : 'invalid_request_error';
  return { error: { message, type: status >= 500 ? 'server_error' : clientType, param: null, code } };
}
