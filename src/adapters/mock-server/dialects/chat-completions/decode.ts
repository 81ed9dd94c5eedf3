import { z } from 'zod';
import type { ChatMessage } from '../../../../core/scenario/chat-request.ts';
import type { DecodedRequest } from '../dialect.ts';
import { content, textOf, thinkingOf } from '../request-parts.ts';
import { forcedCall, outputFormat, toolChoice, toolList } from '../tools.ts';
import { judge } from './violations.ts';

const message = z.looseObject({
  role: z.enum(['system', 'developer', 'user', 'assistant', 'tool', 'function']),
  content,
  tool_calls: z.array(z.object({ id: z.string(), function: z.looseObject({}).nullish() })).nullish(),
  tool_call_id: z.string().nullish(),
});
export type Message = z.output<typeof message>;

function messageOf({ role, content, tool_calls, tool_call_id, ...rest }: Message): ChatMessage {
  const text = textOf(content);
  if (role === 'tool' || role === 'function') return { role: 'tool', text, callId: tool_call_id ?? '' };
  if (role !== 'assistant') return { role: role === 'user' ? 'user' : 'system', text };
  // The last two are Copilot's.
  const thinking = rest.reasoning_content || rest.reasoning || rest.reasoning_text || rest.cot_summary;
  return { role, text, ...thinkingOf([thinking]), toolCallIds: tool_calls?.map(({ id }) => id) ?? [] };
}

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
    messages: messages.map(messageOf),
    judge: judge(messages),
    tools,
    isStreamed: stream === true,
    structuredOutput: forcedCall(tools, settings.tool_choice) ?? settings.response_format,
  };
}
