import { allOf, type Problem } from '../../conversation/problem.ts';
import { described } from '../../conversation/request-rules.ts';
import type { ChatView } from '../../ports/chat.ts';
import type { ScriptedExchange } from '../../ports/llm.ts';
import { normalizeText } from '../../text/normalize-text.ts';
import { endOf } from '../../text/text-difference.ts';
import { defineCheck } from '../check.ts';
import { calling, shortReply } from '../replies.ts';
import { unlessSkipped } from '../steps.ts';

const AT_WORK = /\b(?:running|pending|executing|in ?progress|calling|waiting)\b/gi;

export const toolResults = defineCheck({
  id: 'tool-results',
  title: 'each call gets its own result, once, and no card is left running',
  async play(user) {
    const { writer } = user;
    const calls = user.allowedCalls().slice(0, 2);
    const outline = await unlessSkipped(user.record('outline'));
    await user.ask(shortReply(writer));
    const spinnerCount = (await outline?.())?.spinnerCount ?? 0;
    // What a call gives when it is alone tells its result among several.
    const alone = await user.ask(calling(writer, ...calls.slice(0, 1)));
    const { requests, text } = await user.ask(calling(writer, ...calls));
    const said = normalizeText(`${text} ${JSON.stringify(requests.map(({ toolResults }) => toolResults))}`);
    const runningIn = ({ reply }: ChatView): string[] =>
      (reply.match(AT_WORK) ?? []).filter((word) => !said.includes(normalizeText(word)));
    const running = runningIn(await user.waitFor((view) => runningIn(view).length === 0));
    const spins = async (): Promise<boolean> => ((await outline?.())?.spinnerCount ?? 0) > spinnerCount;
    const isSpinning =
      (await spins()) && (await user.waitFor(() => false, { within: 'reaction' }).then(spins));
    return {
      requests,
      reference: alone.requests.at(-1)?.toolResults[0]?.content,
      running: isSpinning ? ['a spinner'] : running,
    };
  },
  judge: ({ requests, reference, running }) =>
    allOf(
      resultProblem(requests, reference),
      running.length > 0 && {
        problem: 'A tool call still shows as running when the reply has ended.',
        shown: running[0],
        near: running[0],
      },
    ),
});

function resultProblem(
  requests: readonly ScriptedExchange[],
  reference: string | undefined,
): Problem | false {
  const [asked, answered] = [0, 1].map((index) => requests.findLast(({ turnIndex }) => turnIndex === index));
  const calls = asked?.toolCalls ?? [];
  const request = answered?.request && described(answered.request);
  const results = calls.map(({ id }) => answered?.toolResults.filter(({ callId }) => callId === id) ?? []);
  if (results.some(({ length }) => length !== 1))
    return {
      problem: 'A tool call does not get exactly one result.',
      expected: calls.map(() => 1).join(' and '),
      shown: results.map(({ length }) => length).join(' and '),
      request,
    };
  const [first = '', second = ''] = results.map((each) => each[0]?.content);
  // Many results repeat their call's arguments.
  const [own = [], others = []] = calls.map(
    ({ argumentsJson }): string[] => argumentsJson.match(/chatrig-\d+/g) ?? [],
  );
  const echoes = (result: string, values: readonly string[]): boolean =>
    values.some((value) => result.includes(value));
  const isSwapped =
    (echoes(first, others) && !echoes(first, own)) ||
    (echoes(second, own) && !echoes(second, others)) ||
    (second === reference && first !== reference);
  const shown = calls.map(
    ({ name, argumentsJson }, index) => `${name} ${argumentsJson} got ${endOf([first, second][index] ?? '')}`,
  );
  return (
    isSwapped && { problem: "A tool call gets another call's result.", shown: shown.join('\n'), request }
  );
}
