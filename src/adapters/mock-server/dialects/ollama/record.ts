import { z } from 'zod';
import type { Body } from '../../read-body.ts';
import { type Piece, piece, text, wholeCall } from '../pieces.ts';

const ollamaMessage = z.object({
  content: text,
  response: text,
  thinking: text,
  tool_calls: z.array(z.object({ function: wholeCall })).nullish(),
});

export function piecesOf(event: Body): Piece[] | undefined {
  if (event.done === undefined) return undefined;
  const said = ollamaMessage.parse(event.message ?? event);
  const calls = (said.tool_calls ?? []).flatMap((call) => call.function);
  return [...piece('thinking', said.thinking), ...piece('text', said.content ?? said.response), ...calls];
}
