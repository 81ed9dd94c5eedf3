import type { ChatView } from '../ports/chat.ts';
import type { ScriptedExchange } from '../ports/llm.ts';
import type { ChatMessage, ChatRequest } from '../scenario/chat-request.ts';
import { normalizeText } from '../text/normalize-text.ts';
import { countOf, type Mark } from './marks.ts';
import type { Model } from './model.ts';
import { type Breach, breachOf, outOfOrder } from './rules.ts';
import type { Turn } from './turn.ts';

/** A chat may trim old turns, but not so many. */
const MIN_EARLIER_TURNS = 2;
const MAX_QUOTED_LENGTH = 240;
const SAYS_NO = 'denied|declined|rejected|not approved|skipped';
/** A tool's own "permission denied" names neither the user nor the call. */
const TELLS_OF_DENIAL = new RegExp(
  `(?:user|call|execution).{0,30}(?:${SAYS_NO})|(?:${SAYS_NO}).{0,20}user`,
  'i',
);

/** Holds a request against the model, and against what the screen shows. */
export function requestBreaches(model: Model, exchange: ScriptedExchange, view: ChatView): Breach[] {
  const { request } = exchange;
  if (!request) return [];
  const turn = model.turns.find(({ answer }) => answer.requests.includes(exchange));
  const invalid = (request.violations ?? []).map(
    (violation): Breach => ({
      rule: 'valid-request',
      problem: `the provider would refuse the request, as ${violation}`,
    }),
  );
  const others = turn
    ? [...historyBreaches(model, turn, request, view), ...turnBreaches(turn, exchange)]
    : strayBreaches(model, undefined, request);
  return [...invalid, ...others].map((breach) => ({ ...breach, request: described(request) }));
}

const lettersOf = (messages: readonly ChatMessage[]): string =>
  messages.map(({ text }) => normalizeText(text)).join(' ');

function historyBreaches(model: Model, turn: Turn, request: ChatRequest, { thread }: ChatView): Breach[] {
  const chat = model.chatOf(turn);
  const earlier = chat?.turns.slice(0, chat.turns.indexOf(turn)) ?? [];
  const sent = lettersOf(request.messages);
  const isSent = ({ letters }: Mark): boolean => sent.includes(letters);
  const marksOf = ({ marks }: Turn): Mark[] =>
    marks.filter((mark) => mark.kind !== 'thinking' && model.isTelling(mark));
  const own = [...earlier.flatMap(marksOf), turn.question];
  const firstKept = earlier.findIndex((each) => marksOf(each).some(isSent));
  const kept = earlier
    .slice(
      Math.max(0, Math.min(firstKept < 0 ? earlier.length : firstKept, earlier.length - MIN_EARLIER_TURNS)),
    )
    .filter(({ isWhole }) => isWhole);
  const due = kept.flatMap((each) =>
    marksOf(each).filter(
      ({ kind, letters }) => kind !== 'aside' && (!each.wasLeft || each.seen.has(letters)),
    ),
  );
  const page = chat === model.open && thread && !thread.hidesAbove && normalizeText(thread.page);
  const unshown = earlier.flatMap(({ question, isWhole }) =>
    page !== false && page !== undefined && !isWhole && !page.includes(question.letters) ? question : [],
  );
  const assistant = request.messages.filter(({ role }) => role === 'assistant');
  const answered = normalizeText(
    assistant.map(({ text }) => text.replace(/<think>.*?(?:<\/think>|$)/gs, '')).join(),
  );
  const thoughts = [...earlier, turn].flatMap(({ marks }) => marks.filter(({ kind }) => kind === 'thinking'));
  return [
    ...strayBreaches(model, turn, request),
    ...breachOf(
      'request',
      [...unshown, ...model.withdrawn].filter(isSent),
      () => 'the request has a question that the chat does not show',
      (quoted) => ({ expected: 'what is on screen', shown: quoted }),
    ),
    ...breachOf(
      'request',
      due.filter((mark) => !isSent(mark)),
      (noun) => `the request lacks an earlier ${noun}`,
      (quoted) => ({ expected: quoted }),
    ),
    ...breachOf(
      'request',
      own.filter((mark) => countOf(mark, sent) > 1),
      (noun) => `the request has a ${noun} more than once`,
      (quoted) => ({ expected: 'each once', shown: quoted }),
    ),
    ...breachOf(
      'request',
      outOfOrder(own, sent),
      () => 'the request has the turns out of order',
      (quoted) => ({ shown: `${quoted} comes too early` }),
    ),
    ...breachOf(
      'thinking',
      thoughts.filter((mark) => model.isTelling(mark) && answered.includes(mark.letters)),
      () => "the request has the model's thinking as part of its reply",
      (quoted) => ({ expected: 'no thinking, or thinking in a place of its own', shown: quoted }),
    ),
  ];
}

/** An app with a memory may tell of other chats in its instructions, so those do not count. */
function strayBreaches(model: Model, turn: Turn | undefined, { messages }: ChatRequest): Breach[] {
  const sent = lettersOf(messages.filter(({ role }) => role !== 'system'));
  const among = (marks: readonly Mark[]): Mark[] =>
    marks.filter((mark) => model.isTelling(mark) && sent.includes(mark.letters));
  const chat = turn && model.chatOf(turn);
  const others = chat ? model.chats.filter((each) => each !== chat).flatMap(({ turns }) => turns) : [];
  const replaced = (chat?.turns ?? model.turns).flatMap((each) =>
    !turn || each === turn || each.isWhole ? each.older : [],
  );
  const absent = (quoted: string) => ({ expected: 'none of its words', shown: quoted });
  return [
    ...breachOf(
      'request',
      among(others.flatMap(({ marks }) => marks)),
      () => "the request has another chat's turn",
      absent,
    ),
    ...breachOf('request', among(replaced), (noun) => `the request has a ${noun} that was replaced`, absent),
    ...breachOf(
      'request',
      among(chat?.undecided.flatMap(({ marks }) => marks) ?? []),
      () => 'the request has turns that come after its question',
      absent,
    ),
  ];
}

function turnBreaches({ answer, decisions, isAwaited, isCut }: Turn, exchange: ScriptedExchange): Breach[] {
  const before = answer.requests.slice(0, answer.requests.indexOf(exchange));
  if (
    isAwaited &&
    !isCut &&
    before.some((each) => each.turnIndex === exchange.turnIndex && each.status === 'completed' && !each.fault)
  )
    return [{ rule: 'one-request', problem: 'a question that has its reply is asked again' }];
  // Many results repeat their call's arguments, which a denial has no reason to.
  const values = before.flatMap(({ toolCalls }) =>
    toolCalls.flatMap(({ argumentsJson }) => argumentsJson.match(/chatrig-\d+/g) ?? []),
  );
  const ran = exchange.toolResults.filter(
    ({ content, isError }) =>
      !isError && !new RegExp(SAYS_NO, 'i').test(content) && values.some((value) => content.includes(value)),
  );
  if (decisions.length >= exchange.toolResults.length && !decisions.includes('approve') && ran[0])
    return [
      {
        rule: 'approval',
        problem: 'a tool has run though it was denied',
        expected: 'a denial',
        shown: ran[0].content,
      },
    ];
  const denial = exchange.toolResults.find(({ content }) => TELLS_OF_DENIAL.test(content));
  if (!denial || decisions.length === 0 || decisions.includes('deny')) return [];
  const problem = 'the model is told that a call was denied, though it was approved';
  return [{ rule: 'approval', problem, expected: "the tool's result", shown: denial.content }];
}

/** A line for each message, with long ones cut in the middle. */
export function described({ messages }: ChatRequest): string {
  const line = (message: ChatMessage): string => {
    const text = message.text.trim().replace(/\n/g, '⏎');
    const half = (message.role === 'system' ? MAX_QUOTED_LENGTH / 4 : MAX_QUOTED_LENGTH) / 2;
    const calls =
      message.role === 'assistant' ? (message.toolCallIds ?? []).map((id) => ` [calls ${id}]`) : [];
    const role = message.role === 'tool' ? `result of ${message.callId}` : message.role;
    return `${role}: ${text.length > 2 * half ? `${text.slice(0, half)} … ${text.slice(-half)}` : text}${calls.join('')}`;
  };
  return messages.map(line).join('\n');
}
