import { z } from 'zod';
import type { Body } from '../../read-body.ts';
import { callPieces, type Piece, piece, text } from '../pieces.ts';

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

export function piecesOf(event: Body): Piece[] | undefined {
  if (!event.choices) return undefined;
  const choice = chatChunk.parse(event).choices.find(({ index }) => index === 0);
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
