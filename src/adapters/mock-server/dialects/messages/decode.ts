import { z } from 'zod';
import type { ChatMessage } from '../../../../core/scenario/chat-request.ts';
import type { DecodedRequest } from '../dialect.ts';
import { content, systemMessage, textContent, textOf, thinkingOf } from '../request-parts.ts';
import { forcedCall, outputFormat, toolChoice, toolList } from '../tools.ts';
import { judge } from './violations.ts';

const block = z.looseObject({
  type: z.string(),
  text: z.string().optional(),
  id: z.string().optional(),
  tool_use_id: z.string().optional(),
  // Results of the provider's own tools have other shapes here.
  content: content.catch(''),
  is_error: z.boolean().nullish(),
});
export type Block = z.output<typeof block>;

const message = z.object({
  role: z.enum(['user', 'assistant', 'system']),
  content: z.preprocess(
    (text) => (typeof text === 'string' ? [{ type: 'text', text }] : text),
    z.array(block),
  ),
});
export type Message = z.output<typeof message>;

function messagesOf({ role, content: blocks }: Message): ChatMessage[] {
  const text = textOf(blocks);
  if (role === 'assistant') {
    const toolCallIds = blocks.flatMap(({ type, id }) => (type === 'tool_use' && id) || []);
    return [{ role, text, ...thinkingOf(blocks.map(({ thinking }) => thinking)), toolCallIds }];
  }
  // Tool results travel inside a user message, but the user did not say them.
  const results = blocks
    .filter(({ type }) => type === 'tool_result')
    .map(
      (part): ChatMessage => ({
        role: 'tool',
        text: textOf(part.content),
        callId: part.tool_use_id ?? '',
        ...(typeof part.is_error === 'boolean' && { isError: part.is_error }),
      }),
    );
  return results.length > 0 && text === '' ? results : [...results, { role, text }];
}

const request = z.object({
  model: z.string().default('mock'),
  system: textContent,
  messages: z.array(message),
  tools: toolList,
  tool_choice: toolChoice,
  output_config: z.object({ format: outputFormat }).nullish(),
  output_format: outputFormat,
  stream: z.boolean().nullish(),
});

export function decode(body: unknown): DecodedRequest {
  const { model, system, messages: conversation, tools, stream, ...settings } = request.parse(body);
  return {
    model,
    messages: [...systemMessage(system), ...conversation.flatMap(messagesOf)],
    judge: judge(conversation),
    tools,
    structuredOutput:
      forcedCall(tools, settings.tool_choice) ?? settings.output_config?.format ?? settings.output_format,
    isStreamed: stream === true,
  };
}
