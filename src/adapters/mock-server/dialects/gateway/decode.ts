import { z } from 'zod';
import type { ChatMessage } from '../../../../core/scenario/chat-request.ts';
import type { DecodedRequest, RequestContext } from '../dialect.ts';
import { textContent, thinkingOf } from '../request-parts.ts';
import { forcedCall, json, jsonOutput, toolList } from '../tools.ts';

const output = z
  .object({ type: z.string(), value: json, reason: z.string().nullish() })
  .transform(({ type, value, reason }) => {
    const text = type.endsWith('json') ? JSON.stringify(value) : textContent.catch('').parse(value ?? reason);
    return { text, ...(/^error-|^execution-denied$/.test(type) && { isError: true }) };
  });

const part = z.object({
  type: z.string(),
  text: z.string().default(''),
  toolCallId: z.string().default(''),
  output: output.optional(),
});

const message = z
  .object({
    role: z.enum(['system', 'user', 'assistant', 'tool']),
    content: z.preprocess(
      (text) => (typeof text === 'string' ? [{ type: 'text', text }] : text),
      z.array(part),
    ),
  })
  .transform(({ role, content }): ChatMessage[] => {
    const partsOf = (type: string) => content.filter((each) => each.type === type);
    if (role === 'tool')
      return partsOf('tool-result').map((each) => ({
        role,
        callId: each.toolCallId,
        text: '',
        ...each.output,
      }));
    const text = textContent.parse(partsOf('text'));
    if (role !== 'assistant') return [{ role, text }];
    const thinking = thinkingOf(partsOf('reasoning').map((each) => each.text));
    return [
      { role, text, ...thinking, toolCallIds: partsOf('tool-call').map(({ toolCallId }) => toolCallId) },
    ];
  });

const request = z.object({
  prompt: z.array(message),
  tools: toolList,
  toolChoice: z.object({ type: z.string(), toolName: z.string().optional() }).nullish(),
  responseFormat: z.object({ type: z.string(), schema: json }).nullish(),
});

export function decode(body: unknown, _path: string, { headers }: RequestContext): DecodedRequest {
  const { prompt, tools, toolChoice, responseFormat } = request.parse(body);
  return {
    model: String(headers['ai-language-model-id'] ?? 'mock'),
    messages: prompt.flat(),
    tools,
    isStreamed: headers['ai-language-model-streaming'] === 'true',
    structuredOutput:
      forcedCall(tools, toolChoice?.toolName ?? toolChoice?.type === 'required') ??
      (responseFormat?.type === 'json' ? jsonOutput(responseFormat.schema) : undefined),
  };
}
