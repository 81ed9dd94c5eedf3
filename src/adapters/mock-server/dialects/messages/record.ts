import { z } from 'zod';
import type { Body } from '../../read-body.ts';
import { callPieces, type Piece, piece, text } from '../pieces.ts';

const block = z.object({ type: z.string(), name: text, text, thinking: text, input: z.unknown().optional() });
const messagesEvent = z.object({
  type: z.string(),
  index: z.number().default(0),
  content_block: block.optional(),
  delta: z.object({ text, thinking: text, partial_json: text }).optional(),
  content: z.array(block).optional(),
});

export function piecesOf(event: Body): Piece[] | undefined {
  if (!/^(?:message$|content_block)/.test(String(event.type))) return undefined;
  const { index, content_block, delta, content } = messagesEvent.parse(event);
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
