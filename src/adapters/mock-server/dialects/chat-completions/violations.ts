import { broken, EMPTY_MESSAGE, pairingViolations } from '../../../../core/scenario/violations.ts';
import type { Judge } from '../dialect.ts';
import type { Message } from './decode.ts';

export function judge(given: readonly Message[]): Judge {
  const lacksContent = ({ role, content, tool_calls, function_call, refusal, audio }: Message): boolean =>
    role !== 'function' && (content ?? tool_calls ?? function_call ?? refusal ?? audio ?? null) === null;
  return (messages) => [
    // The older `function` messages have no ids.
    ...pairingViolations(messages.filter((_, index) => given[index]?.role !== 'function')),
    ...broken({
      [EMPTY_MESSAGE]: given.some(lacksContent),
      'a message has an empty list of tool calls': given.some(({ tool_calls }) => tool_calls?.length === 0),
      "a tool call's arguments are not a string": given
        .flatMap(({ tool_calls }) => tool_calls ?? [])
        .some((call) => call.function && typeof call.function.arguments !== 'string'),
    }),
  ];
}
