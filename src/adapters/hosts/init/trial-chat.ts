import { isAnswered, nonceOf } from '../../../core/play/greeting.ts';
import { untilEnded } from '../../../core/play/starting-chat.ts';
import type { Chat } from '../../../core/ports/chat.ts';
import type { LlmSession, ScriptedExchange } from '../../../core/ports/llm.ts';
import { Progress } from '../../../core/progress.ts';
import { type Scenario, scenarioTag } from '../../../core/scenario/scenario.ts';
import { normalizeText } from '../../../core/text/normalize-text.ts';
import type { ChatPage } from '../../page/chat-actions.ts';
import { PageChat } from '../../page/page-chat.ts';
import { ask } from '../../page/reader-client.ts';
import { type ChatPlace, type ChatSelectors, selectorChat } from '../../page/surfaces/selector-chat.ts';
import type { SurfaceHost } from '../../page/surfaces/surface.ts';

const WORDS = `{{nonce}} opens a slow reply from the mock that gives chatrig the time to see what the page
  looks like while it is busy and closes with {{nonce}}`.split(/\s+/);

/** What `init` and `doctor` send for; the session must serve it. */
export const SLOW_REPLY: Scenario = {
  id: 'chatrig~init',
  turns: [{ kind: 'content', chunks: WORDS.map((word) => ({ content: `${word} `, delayMs: 100 })) }],
};

export const TRIAL_MESSAGE = `${scenarioTag(SLOW_REPLY.id)} Please answer.`;

/** A chat that `init` is trying out. */
export interface Trial extends SurfaceHost {
  readonly place: ChatPlace;
  readonly llm: LlmSession;
}

/** The chat as these selectors have it. A wrong guess is given up sooner than a config's selector. */
export function pageWith({ app, progress, place }: Trial, selectors: ChatSelectors): ChatPage {
  const hasty = new Progress(progress.clock, progress.ms('control'), progress.signal);
  return { app, progress, surface: selectorChat(place, selectors, hasty), settle: async () => {} };
}

export const chatWith = (trial: Trial, selectors: ChatSelectors): Chat =>
  new PageChat(pageWith(trial, selectors));

/** The patterns by which the finder knows the start and the end of one exchange's reply. */
export const openingOf = (exchange: ScriptedExchange): string => nonceOf(exchange);
export const endingOf = (exchange: ScriptedExchange): string => `closeswith${nonceOf(exchange)}`;
export const REPLY_LENGTH = normalizeText(WORDS.join('')).length;

export function answered({ llm }: Trial): ScriptedExchange[] {
  return llm.ledger().filter(isAnswered);
}

/** The page may be loading anew at any moment. */
export async function shownText(trial: Trial, pattern: string) {
  return ask(await trial.place.frame(), 'shownText', pattern).catch(() => undefined);
}

export async function statesOf(trial: Trial): Promise<Set<string>> {
  return new Set(await ask(await trial.place.frame(), 'states').catch(() => []));
}

export interface SeenReply {
  readonly exchange: ScriptedExchange;
  /** False if the app lost its end. */
  readonly isWhole: boolean;
  /** The pattern of its last words that show. */
  readonly mark: string;
  /** Selectors for it, best first. They followed it as it grew, if it did. */
  readonly responses: readonly string[];
  /** What matched all the while that it streamed. */
  readonly states: readonly string[];
}

interface ReplySoFar {
  readonly lengths: Set<number>;
  followsPrompt: boolean;
  isWhole: boolean;
  whileGrowing?: string[];
  readonly states: Set<string>[];
}

/**
 * Follows the message that was just sent to its end. Every request that it sets off gets the reply, each with a
 * nonce of its own, and the chat's is the one that grows on screen after the message.
 */
export async function watchReply(
  trial: Trial,
  earlier: readonly ScriptedExchange[],
): Promise<SeenReply | undefined> {
  const replies = new Map<ScriptedExchange, ReplySoFar>();
  const rank = ([, { isWhole, lengths, followsPrompt }]: [unknown, ReplySoFar]): number =>
    (isWhole ? 4 : 0) + (lengths.size > 1 ? 2 : 0) + (followsPrompt ? 1 : 0);
  // A piece of a reply elsewhere is a title.
  const best = (): [ScriptedExchange, ReplySoFar] | undefined =>
    [...replies]
      .filter(([, { isWhole, followsPrompt }]) => isWhole || followsPrompt)
      .sort((one, other) => rank(other) - rank(one))[0];

  await trial.progress.until('control', async () => {
    for (const exchange of answered(trial).filter((each) => !earlier.includes(each))) {
      const soFar = replies.get(exchange) ?? {
        lengths: new Set(),
        followsPrompt: false,
        isWhole: false,
        states: [],
      };
      replies.set(exchange, soFar);
      await look(trial, exchange, soFar);
    }
    // One that only showed whole may be a title, with the reply still to come.
    const found = best();
    return found && rank(found) === 7;
  });
  const [exchange, soFar] = best() ?? [];
  if (!exchange || !soFar) return undefined;
  await untilEnded(trial, exchange);
  const { isWhole } = soFar;
  const mark = (isWhole ? endingOf : openingOf)(exchange);
  const whole = await ask(await trial.place.frame(), 'responses', mark);
  const growing = whole.filter((selector) => soFar.whileGrowing?.includes(selector));
  const [first = [], ...later] = soFar.states;
  return {
    exchange,
    isWhole,
    mark,
    responses: growing.length > 0 ? growing : whole,
    states: [...first].filter((state) => later.every((states) => states.has(state))),
  };
}

async function look(trial: Trial, exchange: ScriptedExchange, soFar: ReplySoFar): Promise<void> {
  // A sign may come a moment late, and in the last chunks it may go before the page has answered.
  if (exchange.chunks.length >= WORDS.length / 2 && exchange.status === 'streaming') {
    const states = await statesOf(trial);
    if (exchange.status === 'streaming') soFar.states.push(states);
  }
  const shown = await shownText(trial, openingOf(exchange));
  if (!shown) return;
  soFar.lengths.add(Math.min(shown.length, REPLY_LENGTH));
  soFar.followsPrompt = shown.followsPrompt;
  soFar.isWhole = (await shownText(trial, endingOf(exchange))) !== undefined;
  if (!soFar.isWhole)
    soFar.whileGrowing ??= await ask(await trial.place.frame(), 'responses', openingOf(exchange));
}
