import { z } from 'zod';
import type { ChatMessage } from '../../../../core/scenario/chat-request.ts';
import { CallIds } from '../call-ids.ts';
import type { DecodedRequest } from '../dialect.ts';
import { systemMessage, textContent, thinkingOf } from '../request-parts.ts';
import { json, jsonOutput, toolList } from '../tools.ts';
import { isGenerate } from './encode.ts';

const message = z.object({
  role: z.string().toLowerCase(),
  content: textContent,
  thinking: z.unknown().optional(),
  tool_calls: z
    .array(z.object({ id: z.string().nullish(), function: z.object({ name: z.string() }) }))
    .nullish(),
  tool_name: z.string().nullish(),
  tool_call_id: z.string().nullish(),
});

/** `/api/chat` has `messages`, and `/api/generate` has `system`, `prompt` and `context`. */
const request = z.object({
  model: z.string().default('mock'),
  messages: z.array(message).nullish(),
  system: z.string().nullish(),
  prompt: z.string().nullish(),
  context: z.array(z.int()).nullish(),
  tools: toolList,
  format: json,
  stream: z.boolean().nullish(),
});

export function decode(body: unknown, path: string): DecodedRequest {
  const { model, messages, system, prompt, context, tools, format, stream } = request.parse(body);
  const ids = new CallIds();
  const said: ChatMessage[] = isGenerate(path)
    ? [...systemMessage(system), { role: 'user', text: prompt ?? '' }]
    : (messages ?? []).map((each) => messageOf(each, ids));
  // Apps send an empty request to have the model loaded.
  const isLoad = isGenerate(path) ? !prompt : said.length === 0;
  const empty = isGenerate(path) ? { response: '' } : { message: { role: 'assistant', content: '' } };
  return {
    model,
    messages: said,
    tools,
    isStreamed: stream !== false,
    structuredOutput: format ? jsonOutput(format === 'json' ? undefined : format) : undefined,
    ...(context?.length && { previousReplyId: String.fromCharCode(...context.slice(0, 64)) }),
    ...(isLoad && { answer: { model, created_at: new Date(), ...empty, done: true, done_reason: 'load' } }),
  };
}

function messageOf({ role, content: text, ...rest }: z.output<typeof message>, ids: CallIds): ChatMessage {
  if (role === 'tool') return { role, text, callId: ids.ofResult(rest.tool_name, rest.tool_call_id) };
  if (role !== 'assistant') return { role: role === 'user' ? role : 'system', text };
  return {
    role,
    text,
    ...thinkingOf([rest.thinking]),
    toolCallIds: (rest.tool_calls ?? []).map((call) => ids.ofCall(call.function.name, call.id)),
  };
}
