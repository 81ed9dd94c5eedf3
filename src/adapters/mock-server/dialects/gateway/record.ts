import { z } from 'zod';
import type { Body } from '../../read-body.ts';
import { callPieces, type Piece, piece, text } from '../pieces.ts';

const STREAMED = /^(?:(?:text|reasoning|tool-input)-delta|tool-input-start|tool-call)$/;

const named = z.string().default('');
const part = z
  .object({
    type: z.string(),
    text,
    delta: text,
    id: named,
    toolCallId: named,
    toolName: named,
    input: named,
    providerExecuted: z.boolean().nullish(),
  })
  .transform(({ type, toolName: name, ...said }): Piece[] => {
    if (said.providerExecuted) return [];
    if (type === 'tool-call') return [{ kind: 'summary', key: said.toolCallId, name, content: said.input }];
    if (type.startsWith('tool-input')) return callPieces(said.id, name, said.delta);
    return piece(type.startsWith('reasoning') ? 'thinking' : 'text', said.delta ?? said.text);
  });

export function piecesOf(event: Body): Piece[] | undefined {
  if (STREAMED.test(String(event.type))) return part.parse(event);
  return event.finishReason && event.content ? z.array(part).parse(event.content).flat() : undefined;
}
