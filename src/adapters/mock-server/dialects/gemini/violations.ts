import { broken, EMPTY_MESSAGE, joinCalls, pairingViolations } from '../../../../core/scenario/violations.ts';
import type { Judge } from '../dialect.ts';
import type { Content } from './decode.ts';

const CHECKS_SIGNATURES = /gemini-(?:[3-9]|[1-9]\d)(?!.*image)/;

export function judge(contents: readonly Content[], model: string): Judge {
  return (messages) => [
    // Gemini is known to count the results only of calls that some result follows.
    ...pairingViolations(
      joinCalls(messages).filter(
        ({ role }, index, all) => role !== 'assistant' || all[index + 1]?.role === 'tool',
      ),
    ),
    ...broken({
      [EMPTY_MESSAGE]: contents.some(({ parts }) => parts.length === 0),
      'a thinking signature is lost': CHECKS_SIGNATURES.test(model) && lacksSignature(contents),
    }),
  ];
}

/** Only the first call of each reply since the user last spoke needs one. Google allows some made-up values. */
function lacksSignature(contents: readonly Content[]): boolean {
  const spoke = contents.findLastIndex(
    ({ role, parts }) => role !== 'model' && parts.some(({ functionResponse }) => !functionResponse),
  );
  return contents
    .slice(spoke + 1)
    .flatMap(({ parts }) => parts.filter((part) => part.functionCall || part.functionResponse))
    .some((part, index, all) => part.functionCall && !all[index - 1]?.functionCall && !part.thoughtSignature);
}
