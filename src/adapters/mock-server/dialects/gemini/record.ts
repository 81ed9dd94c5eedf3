import { z } from 'zod';
import type { Body } from '../../read-body.ts';
import { type Piece, piece, text, wholeCall } from '../pieces.ts';

const geminiPart = z
  .object({ text, thought: z.boolean().nullish(), functionCall: wholeCall.nullish() })
  .transform((part) => part.functionCall ?? piece(part.thought ? 'thinking' : 'text', part.text));
const geminiChunk = z.object({
  candidates: z.array(z.object({ content: z.object({ parts: z.array(geminiPart).nullish() }).nullish() })),
});

export function piecesOf(event: Body): Piece[] | undefined {
  if (!event.candidates) return undefined;
  return geminiChunk.parse(event).candidates[0]?.content?.parts?.flat() ?? [];
}
