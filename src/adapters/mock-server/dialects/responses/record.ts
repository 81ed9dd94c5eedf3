import { z } from 'zod';
import type { Body } from '../../read-body.ts';
import { callPieces, failure, type Piece, piece, text } from '../pieces.ts';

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

export function piecesOf(data: Body): Piece[] | undefined {
  if (!String(data.type).startsWith('response.') && data.object !== 'response') return undefined;
  const event = responsesEvent.parse(data);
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
