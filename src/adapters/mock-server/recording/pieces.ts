import { z } from 'zod';

/** What one event of a real stream adds to the reply. `key` tells parallel calls apart. */
export type Piece =
  | { readonly kind: 'text' | 'thinking'; readonly content: string }
  | { readonly kind: 'call'; readonly key: number; readonly name: string }
  | { readonly kind: 'arguments'; readonly key: number; readonly content: string }
  | { readonly kind: 'error'; readonly content: string };

const text = z.string().nullish();
const failure = z
  .union([z.string(), z.object({ message: z.string() }).transform(({ message }) => message)])
  .nullish();

const chatDelta = z.object({
  content: text,
  refusal: text,
  reasoning_content: text,
  reasoning: text,
  reasoning_text: text,
  cot_summary: text,
  tool_calls: z
    .array(
      z.object({
        index: z.number().optional(),
        function: z.object({ name: text, arguments: text }).optional(),
      }),
    )
    .nullish(),
});
const chatChunk = z.object({
  choices: z.array(
    z.object({ index: z.number().default(0), delta: chatDelta.nullish(), message: chatDelta.nullish() }),
  ),
});

const block = z.object({ type: z.string(), name: text, text, thinking: text, input: z.unknown().optional() });
const messagesEvent = z.object({
  type: z.string(),
  index: z.number().default(0),
  content_block: block.optional(),
  delta: z.object({ text, thinking: text, partial_json: text }).optional(),
  content: z.array(block).optional(),
});

const parts = z.array(z.object({ text, refusal: text })).nullish();
const item = z.object({ type: z.string(), name: text, arguments: text, content: parts, summary: parts });
const responsesEvent = z.object({
  type: z.string().default(''),
  output_index: z.number().default(0),
  delta: text,
  item: item.optional(),
  output: z.array(item).optional(),
  response: z.object({ error: failure }).optional(),
});

const wholeCall = z
  .object({ name: z.string(), args: z.unknown().optional(), arguments: z.unknown().optional() })
  .transform((call) => callPieces(0, call.name, JSON.stringify(call.args ?? call.arguments ?? {})));
const geminiPart = z
  .object({ text, thought: z.boolean().nullish(), functionCall: wholeCall.nullish() })
  .transform((part) => part.functionCall ?? piece(part.thought ? 'thinking' : 'text', part.text));
const geminiChunk = z.object({
  candidates: z.array(z.object({ content: z.object({ parts: z.array(geminiPart).nullish() }).nullish() })),
});
const ollamaMessage = z.object({
  content: text,
  response: text,
  thinking: text,
  tool_calls: z.array(z.object({ function: wholeCall })).nullish(),
});

const anyEvent = z.object({
  type: text,
  object: text,
  choices: z.unknown().optional(),
  candidates: z.unknown().optional(),
  done: z.unknown().optional(),
  error: failure,
  message: z.unknown().optional(),
});

/** Reads an event, or the body of a reply that was not streamed, of any dialect. Throws on a wrong shape. */
export function piecesOf(data: unknown): Piece[] {
  // Gemini's stream without `alt=sse`.
  if (Array.isArray(data)) return data.flatMap(piecesOf);
  const { type, object, choices, candidates, done, error, message } = anyEvent.parse(data);
  if (error || type === 'error') return [{ kind: 'error', content: error ?? String(message) }];
  if (choices) return chatPieces(chatChunk.parse(data));
  if (candidates) return geminiChunk.parse(data).candidates[0]?.content?.parts?.flat() ?? [];
  if (done !== undefined) {
    const said = ollamaMessage.parse(message ?? data);
    const calls = (said.tool_calls ?? []).flatMap((call) => call.function);
    return [...piece('thinking', said.thinking), ...piece('text', said.content ?? said.response), ...calls];
  }
  if (type?.startsWith('response.') || object === 'response')
    return responsesPieces(responsesEvent.parse(data));
  return type === 'message' || type?.startsWith('content_block')
    ? messagesPieces(messagesEvent.parse(data))
    : [];
}

function chatPieces({ choices }: z.output<typeof chatChunk>): Piece[] {
  const choice = choices.find(({ index }) => index === 0);
  const delta = choice?.delta ?? choice?.message;
  if (!delta) return [];
  return [
    ...piece(
      'thinking',
      delta.reasoning_content || delta.reasoning || delta.reasoning_text || delta.cot_summary,
    ),
    ...piece('text', delta.content || delta.refusal),
    ...(delta.tool_calls ?? []).flatMap((call, position) =>
      callPieces(call.index ?? position, call.function?.name, call.function?.arguments),
    ),
  ];
}

function messagesPieces({ index, content_block, delta, content }: z.output<typeof messagesEvent>): Piece[] {
  const ofBlock = (whole: z.output<typeof block>, key: number): Piece[] => {
    if (whole.type !== 'tool_use')
      return [...piece('thinking', whole.thinking), ...piece('text', whole.text)];
    const json = JSON.stringify(whole.input ?? {});
    return callPieces(key, whole.name, json === '{}' ? '' : json);
  };
  if (content) return content.flatMap(ofBlock);
  if (content_block) return ofBlock(content_block, index);
  return [
    ...piece('thinking', delta?.thinking),
    ...piece('text', delta?.text),
    ...callPieces(index, null, delta?.partial_json),
  ];
}

function responsesPieces(event: z.output<typeof responsesEvent>): Piece[] {
  const ofItem = (whole: z.output<typeof item>, key: number): Piece[] => {
    if (whole.type === 'function_call') return callPieces(key, whole.name, whole.arguments);
    const kind = whole.type === 'reasoning' ? 'thinking' : 'text';
    return [...(whole.summary ?? []), ...(whole.content ?? [])].flatMap((part) =>
      piece(kind, part.text ?? part.refusal),
    );
  };
  switch (event.type) {
    case '':
      return (event.output ?? []).flatMap(ofItem);
    case 'response.output_item.added':
      return event.item ? ofItem(event.item, event.output_index) : [];
    case 'response.output_text.delta':
    case 'response.refusal.delta':
      return piece('text', event.delta);
    case 'response.reasoning_summary_text.delta':
    case 'response.reasoning_text.delta':
      return piece('thinking', event.delta);
    case 'response.function_call_arguments.delta':
      return callPieces(event.output_index, null, event.delta);
    case 'response.failed':
      return [{ kind: 'error', content: event.response?.error ?? 'The response failed.' }];
    default:
      return [];
  }
}

function piece(kind: 'text' | 'thinking', content: string | null | undefined): Piece[] {
  return content ? [{ kind, content }] : [];
}

function callPieces(
  key: number,
  name: string | null | undefined,
  content: string | null | undefined,
): Piece[] {
  return [
    ...(name ? [{ kind: 'call', key, name } as const] : []),
    ...(content ? [{ kind: 'arguments', key, content } as const] : []),
  ];
}
