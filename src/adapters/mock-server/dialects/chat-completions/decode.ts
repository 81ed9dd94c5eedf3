import { z } from 'zod';
import type { ChatMessage } from '../../../../core/scenario/chat-request.ts';
import type { DecodedRequest } from '../dialect.ts';
import { textContent } from '../request-parts.ts';
import { forcedCall, outputFormat, toolChoice, toolList } from '../tools.ts';

const message = z
  .object({
    role: z.enum(['system', 'developer', 'user', 'assistant', 'tool', 'function']),
    content: textContent,
    tool_calls: z.array(z.object({ id: z.string() })).nullish(),
    tool_call_id: z.string().nullish(),
  })
  .transform(({ role, content: text, tool_calls, tool_call_id }): ChatMessage => {
    if (role === 'assistant') return { role, text, toolCallIds: tool_calls?.map(({ id }) => id) ?? [] };
    if (role === 'tool' || role === 'function') return { role: 'tool', text, callId: tool_call_id ?? '' };
    return { role: role === 'user' ? 'user' : 'system', text };
  });

const request = z.object({
  model: z.string().nullish(),
  messages: z.array(message),
  tools: toolList,
  tool_choice: toolChoice,
  response_format: outputFormat,
  stream: z.boolean().nullish(),
});

export function decode(body: unknown, path: string): DecodedRequest {
  const { model, messages, tools, stream, ...settings } = request.parse(body);
  return {
    // On Azure, the path's deployment stands for the model.
    model: model ?? /\/deployments\/([^/]+)/.exec(path)?.[1] ?? 'mock',
    messages,
    tools,
    isStreamed: stream === true,
    structuredOutput: forcedCall(tools, settings.tool_choice) ?? settings.response_format,
  };
}
