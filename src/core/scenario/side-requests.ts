import type { ChatRequest } from './chat-request.ts';
import { literalPattern, type SideRequestRule } from './reply-rules.ts';
import { scenarioTag } from './scenario.ts';

/** Every request for this scenario gets its script, so that the screen can show which is the chat's own. */
export const GREETING_ID = 'chatrig~greeting';

/** An instruction comes first or last; what stands between is the conversation that it is about. */
const INSTRUCTION_LENGTH = 400;
const MIN_PHRASE_LENGTH = 12;
const MAX_PHRASE_LENGTH = 60;

const MAKE = '(?:generat|creat|writ|suggest|giv|provid|produc|propos|com(?:e|ing) up with|summari[sz])\\w*';
const LABEL = '(?:titles?|headline|name|tags|summary|follow.?up (?:questions?|prompts?|suggestions?))';
const CHAT = '(?:chat|conversation|thread|session|dialogue|discussion|exchange|message)';
const ASKS_FOR_A_LABEL = new RegExp(
  [
    `\\b${MAKE}\\b[^.\\n]{0,80}\\b${LABEL}\\b[^.\\n]{0,80}\\b${CHAT}`,
    `\\b${MAKE}\\b[^.\\n]{0,40}\\b(?:${CHAT}|(?:short|brief|concise|\\d\\W?words?)\\b[^.\\n]{0,30}) title\\b`,
    `\\b(?:summari[sz]e|name|title) (?:this|the|the following|the above|our) ${CHAT}\\b`,
    '\\btitle generat',
  ].join('|'),
  'i',
);

const ASKS_FOR_A_TITLE = new RegExp(
  `\\btitle generat|\\b(?:generat|creat)\\w* an? (?:[\\w,-]+ ){0,4}title (?:for|of|based on|from) [^.\\n]{0,40}${CHAT}`,
  'i',
);

/** Tells the requests that an app makes for itself from those whose replies it shows. */
export class SideRequests {
  readonly #rules: SideRequestRule[];
  readonly #guesses: boolean;
  #main: ChatRequest | undefined;

  /** An empty list of rules also turns off the guess from a request's wording. */
  constructor(rules?: readonly SideRequestRule[]) {
    this.#rules = [...(rules ?? [])];
    this.#guesses = rules?.length !== 0;
  }

  learn(main: ChatRequest, others: readonly ChatRequest[]): void {
    this.#main = main;
    this.#rules.push(...rulesAgainst(main, others, this.#rules));
  }

  /** Absent for a request of the chat itself. `typed` is what the script has the user say, which proves nothing. */
  ruleFor(request: ChatRequest, typed: readonly string[] = []): Pick<SideRequestRule, 'reply'> | undefined {
    const rule = this.#rules.find((each) => recognises(each, request));
    if (rule || request.isSide) return rule ?? {};
    if (!this.#guesses || request.messages.some(({ text }) => text.includes(scenarioTag(GREETING_ID))))
      return undefined;
    // What the chat's own request says is known from the greeting, but for its dates and times.
    const own = this.#main?.messages.flatMap(({ role, text }) =>
      role === 'system' ? text.split(/[\n\d]/) : [],
    );
    // With no greeting to go by, a request that is just like a chat's must ask in so many words.
    const isLikeAChat =
      !own && request.isStreamed !== false && instructionsOf(request).at(-1)?.startsWith('[scenario:');
    return asksForALabel(
      request,
      [...typed, ...(own ?? [])],
      isLikeAChat ? ASKS_FOR_A_TITLE : ASKS_FOR_A_LABEL,
    )
      ? {}
      : undefined;
  }
}

/** Whether it asks for a title, a summary or suggestions, in words other than the `known` ones. */
export function asksForALabel(
  request: ChatRequest,
  known: readonly string[] = [],
  wording = ASKS_FOR_A_LABEL,
): boolean {
  if (request.toolNames.length > (request.structuredOutput?.toolName === undefined ? 0 : 1)) return false;
  return instructionsOf(request).some((text) => {
    const rest = known.reduce(
      (left, each) => (each.length < MIN_PHRASE_LENGTH ? left : left.replace(each, '')),
      text,
    );
    return wording.test(`${rest.slice(0, INSTRUCTION_LENGTH)}\n${rest.slice(-INSTRUCTION_LENGTH)}`);
  });
}

/** Rules that recognise the other requests and not the main one. One that is just like it gets none. */
export function rulesAgainst(
  main: ChatRequest,
  others: readonly ChatRequest[],
  known: readonly SideRequestRule[] = [],
): SideRequestRule[] {
  const rules: SideRequestRule[] = [];
  for (const other of others) {
    if ([...known, ...rules].some((rule) => recognises(rule, other))) continue;
    const candidates: SideRequestRule[] = [
      ...phrasesOf(other).map((phrase) => ({ promptPattern: literalPattern(phrase) })),
      { modelPattern: `^${literalPattern(other.model)}$` },
      { hasTools: false },
    ];
    const rule = candidates.find((each) => recognises(each, other) && !recognises(each, main));
    if (rule) rules.push(rule);
  }
  return rules;
}

function instructionsOf({ messages }: ChatRequest): string[] {
  const prompt = messages.findLast(({ role }) => role === 'user');
  return messages.flatMap((message) => (message === prompt || message.role === 'system' ? message.text : []));
}

/** The openings of its sentences, but for what differs from chat to chat: numbers, and the chat itself. */
function phrasesOf(request: ChatRequest): string[] {
  const phrases = instructionsOf(request)
    .flatMap((text) => text.split(/\[scenario:[^\]]*\][^.\n]*|[^.\n]*\bmock\b[^.\n]*|[.:!?\d\n。：]/))
    .map((phrase) => phrase.trim().slice(0, MAX_PHRASE_LENGTH).trim())
    .filter((phrase) => phrase.length >= MIN_PHRASE_LENGTH);
  return [...phrases.filter((phrase) => /title|summar|suggest|follow/i.test(phrase)), ...phrases];
}

function recognises(rule: SideRequestRule, request: ChatRequest): boolean {
  if (rule.hasTools !== undefined && rule.hasTools !== request.toolNames.length > 0) return false;
  if (rule.modelPattern !== undefined && !new RegExp(rule.modelPattern, 'i').test(request.model))
    return false;
  if (rule.promptPattern === undefined) return true;
  const pattern = new RegExp(rule.promptPattern, 'i');
  return instructionsOf(request).some((text) => pattern.test(text));
}
