import type { Mark } from './marks.ts';
import type { Problem } from './problem.ts';

/** What holds after every action of every play, each with the check that is about it in a plain chat. */
export const RULES = {
  'own-turns': {
    checkId: 'whole-reply',
    holds: "the open chat shows its own turns, each once and in order, and no other chat's",
  },
  request: { checkId: 'sends-history', holds: 'a request carries what the screen shows' },
  'valid-request': { checkId: 'valid-requests', holds: 'a request is one that the provider accepts' },
  'one-request': { checkId: 'one-request', holds: 'a question that has its reply is not asked again' },
  thinking: { checkId: 'thinking-apart', holds: "thinking is not sent back as the reply's text" },
  approval: {
    checkId: 'tool-approval',
    holds: "a tool waits for the user's decision, and the model is told which it was",
  },
  busy: { checkId: 'recovers', holds: 'the chat is busy only while its reply is under way' },
  'keeps-input': {
    checkId: 'keeps-question',
    holds: 'what the user typed is in the thread, a queue or the input',
  },
  'other-chats': {
    checkId: 'switch-chats',
    holds: 'a chat that was not acted on changes only by its own reply',
  },
  'no-errors': { checkId: 'no-errors', holds: 'nothing is thrown' },
  'no-flicker': { checkId: 'steady-screen', holds: 'nothing that was shown vanishes and returns' },
  'reply-text': { checkId: 'literal-text', holds: "a reply's text is what its Markdown says" },
  copy: { checkId: 'copies-exactly', holds: 'Copy gives the reply' },
} as const;

export type RuleId = keyof typeof RULES;

/** A broken rule. Its `problem` says nothing yet of what led to it. */
export interface Breach extends Problem {
  readonly rule: RuleId;
}

/** What a mark is called in a sentence. */
export const nounOf = ({ kind }: Mark): string => (kind === 'question' ? 'question' : 'reply');

/** The breach that these marks show, if there are any. `say` is given the noun of the first. */
export function breachOf(
  rule: RuleId,
  marks: readonly Mark[],
  say: (noun: string) => string,
  details: (quoted: string) => Partial<Problem>,
): Breach[] {
  const [first] = marks;
  if (!first) return [];
  const problem = say(nounOf(first));
  const quoted = marks.map(({ text }) => `"${text}"`).join(', ');
  return [
    {
      rule,
      problem,
      amounts: { [`places where ${problem}`]: marks.length },
      near: first.text,
      ...details(quoted),
    },
  ];
}

/** The first of the marks that stands before one that it should follow. */
export function outOfOrder(marks: readonly Mark[], text: string): Mark[] {
  const found = marks.filter(({ letters }) => text.includes(letters));
  const places = found.map(({ letters }) => text.indexOf(letters));
  return found.filter((_mark, index) => (places[index] ?? 0) < (places[index - 1] ?? 0)).slice(0, 1);
}
