import {
  broken,
  EMPTY_MESSAGE,
  joinCalls,
  LATE_RESULT,
  pairingViolations,
} from '../../../../core/scenario/violations.ts';
import type { Judge } from '../dialect.ts';
import { isSignature } from '../signature.ts';
import type { Block, Message } from './decode.ts';

const isBlank = ({ type, text }: Block): boolean => type === 'text' && !text?.trim();
const isLate = ({ type }: Block, index: number, blocks: readonly Block[]): boolean =>
  type === 'tool_result' && blocks[index - 1]?.type === 'text';

export function judge(given: readonly Message[]): Judge {
  return (messages) => {
    const blocks = given.flatMap(({ content }) => content);
    const calls = blocks.filter(({ type }) => type === 'tool_use');
    // A last message of the assistant's is a prefill, which may be empty.
    const said = (given.at(-1)?.role === 'assistant' ? given.slice(0, -1) : given).filter(
      ({ role }) => role !== 'system',
    );
    return [
      ...pairingViolations(joinCalls(messages)),
      ...broken({
        [LATE_RESULT]: said.some(({ content }) => content.some(isLate)),
        [EMPTY_MESSAGE]: said.some(({ content }) => content.every(isBlank)),
        'a text block is empty': said.some(
          ({ content }) => !content.every(isBlank) && content.some((it) => it.type === 'text' && !it.text),
        ),
        'a tool call is sent twice': new Set(calls.map(({ id }) => id)).size < calls.length,
        "a tool call's arguments are not an object": calls.some(
          ({ input }) => typeof input !== 'object' || input === null || Array.isArray(input),
        ),
        'a failed tool result has no content': blocks.some(
          ({ is_error, content }) => is_error && !content?.length,
        ),
        'a thinking signature is lost or changed': blocks.some(
          ({ type, signature }) => type === 'thinking' && !isSignature(signature),
        ),
      }),
    ];
  };
}
