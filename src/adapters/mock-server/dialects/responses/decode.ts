import { z } from 'zod';
import type { ChatMessage } from '../../../../core/scenario/chat-request.ts';
import type { Body } from '../../read-body.ts';
import type { StoredReplies } from '../../stored-replies.ts';
import type { DecodedRequest, RequestContext } from '../dialect.ts';
import { textContent, thinkingOf } from '../request-parts.ts';
import { forcedCall, outputFormat, toolChoice, toolList } from '../tools.ts';
import { conversationItems } from './conversations.ts';
import { callIdOfItem, keyOfItem } from './encode.ts';
import { judge } from './violations.ts';

const item = z.object({
  type: z.string().nullish(),
  role: z.enum(['system', 'developer', 'user', 'assistant']).optional(),
  content: textContent,
  id: z.string().nullish(),
  call_id: z.string().nullish(),
  // Results of the provider's own tools have other shapes here.
  output: textContent.catch(''),
  summary: textContent.catch(''),
  encrypted_content: z.unknown().optional(),
});
export type Item = z.output<typeof item>;

function messagesOf(
  { type, role, content: text, id, call_id, output, summary }: Item,
  stored: StoredReplies | undefined,
): ChatMessage[] {
  if (role) return [{ role: role === 'developer' ? 'system' : role, text }];
  if (type === 'function_call_output' || type === 'custom_tool_call_output')
    return [{ role: 'tool', text: output, callId: call_id ?? '' }];
  if (type === 'function_call' || type === 'custom_tool_call')
    return [{ role: 'assistant', text: '', toolCallIds: [call_id ?? ''] }];
  // A reference stands for an item that the server sent earlier.
  if (type === 'item_reference' || (!type && id)) return [referredTo(id ?? '', stored)];
  return type === 'reasoning' ? [{ role: 'assistant', text: '', ...thinkingOf([summary || text]) }] : [];
}

function referredTo(id: string, stored: StoredReplies | undefined): ChatMessage {
  const reply = stored?.get(`resp_${keyOfItem(id)}`)?.encoder;
  return {
    role: 'assistant',
    text: (id.startsWith('msg_') && reply?.contentOf('text')) || '',
    ...thinkingOf([id.startsWith('rs_') && reply?.contentOf('thinking')]),
    toolCallIds: callIdOfItem(id),
  };
}

const variable = z.union([
  z.string(),
  z.object({ text: z.string().default('') }).transform(({ text }) => text),
]);
/** Some items of the input declare more tools. */
const addedTools = z.object({ input: z.array(z.object({ tools: toolList.catch([]) })).catch([]) });

const request = z
  .object({
    model: z.string().default('mock'),
    instructions: z.string().nullish(),
    input: z.preprocess(
      (input) => (typeof input === 'string' ? [{ role: 'user', content: input }] : input),
      z.array(item).nullish(),
    ),
    /** A prompt that the provider keeps. The user's words are in its variables. */
    prompt: z.object({ variables: z.record(z.string(), variable).nullish() }).nullish(),
    tools: toolList,
    tool_choice: toolChoice,
    text: z.object({ format: outputFormat }).nullish(),
    stream: z.boolean().nullish(),
    store: z.unknown().optional(),
    background: z.boolean().nullish(),
    previous_response_id: z.string().nullish(),
    conversation: z.union([z.string(), z.object({ id: z.string() }).transform(({ id }) => id)]).nullish(),
  })
  .refine((given) => !(given.conversation && given.previous_response_id), {
    path: ['conversation'],
    error: 'it cannot be given with previous_response_id',
  });
export type Request = z.output<typeof request>;
const finished = z.object({ status: z.enum(['completed', 'incomplete']), output: conversationItems });

export function decode(body: unknown, _path?: string, context?: RequestContext): DecodedRequest {
  const given = request.parse(body);
  const { model, instructions, input, prompt, stream, previous_response_id, conversation, ...settings } =
    given;
  const stored = context?.stored;
  const kept = conversation ? stored?.conversations.get(conversation)?.items : undefined;
  const tools = [...settings.tools, ...addedTools.parse(body).input.flatMap((each) => each.tools)];
  const variables = Object.values(prompt?.variables ?? {}).join('\n');
  const said = [
    ...z
      .array(item)
      .parse(kept ?? [])
      .flatMap((each) => messagesOf(each, stored)),
    ...(variables ? [{ role: 'user', text: variables } as const] : []),
    ...(input ?? []).flatMap((each) => messagesOf(each, stored)),
  ];
  // Instructions that come alone are all that the user can have said.
  const role = said.length === 0 && !previous_response_id ? 'user' : 'system';
  return {
    model,
    messages: [...(instructions ? [{ role, text: instructions } as const] : []), ...said],
    judge: judge(given, stored),
    tools,
    structuredOutput: forcedCall(tools, settings.tool_choice) ?? settings.text?.format,
    isStreamed: stream === true,
    ...(previous_response_id && { previousReplyId: previous_response_id }),
    ...(conversation && { conversationId: conversation }),
    isBackground: settings.background === true,
    onEnd(encoder) {
      // A conversation gains a turn only when its reply has ended well.
      const output = kept && finished.safeParse(encoder.whole()).data?.output;
      if (output) kept.push(...conversationItems.parse((body as Body).input), ...output);
    },
  };
}
