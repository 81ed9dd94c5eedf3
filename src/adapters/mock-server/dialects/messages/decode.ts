import { z } from 'zod';
import type { ChatMessage } from '../../../../core/scenario/chat-request.ts';
import type { DecodedRequest } from '../dialect.ts';
import { systemMessage, textContent } from '../request-parts.ts';
import { forcedCall, outputFormat, toolChoice, toolList } from '../tools.ts';

const block = z.object({
  type: z.string(),
  text: z.string().optional(),
  id: z.string().optional(),
  tool_use_id: z.string().optional(),
  // Results of the provider's own tools have other shapes here.
  content: textContent.catch(''),
  is_error: z.boolean().nullish(),
});

const message = z
  .object({ role: z.enum(['user', 'assistant', 'system']), content: z.union([z.string(), z.array(block)]) })
  .transform(({ role, content }): ChatMessage[] => {
    if (typeof content === 'string') return [{ role, text: content }];
    const text = content.flatMap((part) => part.text ?? []).join('\n');
    if (role === 'assistant') {
      return [
        { role, text, toolCallIds: content.flatMap(({ type, id }) => (type === 'tool_use' && id) || []) },
      ];
    }
    // Tool results travel inside a user message, but the user did not say them.
    const results = content
      .filter(({ type }) => type === 'tool_result')
      .map(
        (part): ChatMessage => ({
          role: 'tool',
          text: part.content,
          callId: part.tool_use_id ?? '',
          ...(typeof part.is_error === 'boolean' && { isError: part.is_error }),
        }),
      );
    return results.length > 0 && text === '' ? results : [...results, { role, text }];
  });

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
    messages: [...systemMessage(system), ...conversation.flat()],
    tools,
    structuredOutput:
      forcedCall(tools, settings.tool_choice) ?? settings.output_config?.format ?? settings.output_format,
    isStreamed: stream === true,
  };
}
