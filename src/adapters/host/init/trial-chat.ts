import type { Frame } from 'playwright';
import { isAnswered, nonceOf } from '../../../core/play/greeting.ts';
import type { LlmSession, ScriptedExchange } from '../../../core/ports/llm.ts';
import { type Scenario, scenarioTag } from '../../../core/scenario/scenario.ts';
import { normalizeText } from '../../../core/text/normalize-text.ts';
import type { PageRequests } from '../launchers/page-requests.ts';
import { askFinder } from '../surfaces/find-selectors.ts';
import { until } from '../surfaces/until.ts';

const WORDS = `{{nonce}} opens a slow reply from the mock that gives chatrig the time to see what the page
  looks like while it is busy and closes with {{nonce}}`.split(/\s+/);

/** What `init` and `doctor` send for; the session must serve it. */
export const SLOW_REPLY: Scenario = {
  id: 'chatrig~init',
  turns: [{ kind: 'content', chunks: WORDS.map((word) => ({ content: `${word} `, delayMs: 100 })) }],
};

export const TRIAL_MESSAGE = `${scenarioTag(SLOW_REPLY.id)} Please answer.`;

/** A chat that `init` is trying out. */
export interface Trial {
  frame(): Promise<Frame>;
  readonly llm: LlmSession;
  readonly requests: PageRequests | undefined;
  readonly idleTimeoutMs: number;
}

/** The patterns by which the finder knows the start and the end of one exchange's reply. */
export const openingOf = (exchange: ScriptedExchange): string => `${nonceOf(exchange)}opens`;
export const endingOf = (exchange: ScriptedExchange): string => `closeswith${nonceOf(exchange)}`;
export const REPLY_LENGTH = normalizeText(WORDS.join('')).length;

export function answered({ llm }: Trial): ScriptedExchange[] {
  return llm.ledger().filter(isAnswered);
}

/** The page may be loading anew at any moment. */
export async function shownText(trial: Trial, pattern: string) {
  return askFinder(await trial.frame(), 'shownText', pattern).catch(() => undefined);
}

export async function statesOf(trial: Trial): Promise<Set<string>> {
  return new Set(await askFinder(await trial.frame(), 'states').catch(() => []));
}

export interface SeenReply {
  readonly exchange: ScriptedExchange;
  /** Selectors for it, best first. They followed it as it grew, if it did. */
  readonly responses: readonly string[];
  /** What matched all the while that it streamed. */
  readonly states: readonly string[];
}

interface Sighting {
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
  const sightings = new Map<ScriptedExchange, Sighting>();
  const rank = ([, { lengths, followsPrompt }]: [unknown, Sighting]): number =>
    (lengths.size > 1 ? 2 : 0) + (followsPrompt ? 1 : 0);
  const best = (): [ScriptedExchange, Sighting] | undefined =>
    [...sightings].filter(([, { isWhole }]) => isWhole).sort((one, other) => rank(other) - rank(one))[0];

  await until(trial.idleTimeoutMs / 2, async () => {
    for (const exchange of answered(trial).filter((each) => !earlier.includes(each))) {
      const sighting = sightings.get(exchange) ?? {
        lengths: new Set(),
        followsPrompt: false,
        isWhole: false,
        states: [],
      };
      sightings.set(exchange, sighting);
      await look(trial, exchange, sighting);
    }
    // One that only showed whole may be a title, with the reply still to come.
    const found = best();
    return found && rank(found) === 3;
  });
  const [exchange, sighting] = best() ?? [];
  if (!exchange || !sighting) return undefined;
  await trial.llm.untilEnded?.(exchange);
  const whole = await askFinder(await trial.frame(), 'responses', endingOf(exchange));
  const growing = whole.filter((selector) => sighting.whileGrowing?.includes(selector));
  const [first = [], ...later] = sighting.states;
  return {
    exchange,
    responses: growing.length > 0 ? growing : whole,
    states: [...first].filter((state) => later.every((states) => states.has(state))),
  };
}

async function look(trial: Trial, exchange: ScriptedExchange, sighting: Sighting): Promise<void> {
  // A sign may come a moment late, and in the last chunks it may go before the page has answered.
  if (exchange.chunks.length >= WORDS.length / 2 && exchange.status === 'streaming') {
    const states = await statesOf(trial);
    if (exchange.status === 'streaming') sighting.states.push(states);
  }
  const shown = await shownText(trial, openingOf(exchange));
  if (!shown) return;
  sighting.lengths.add(Math.min(shown.length, REPLY_LENGTH));
  sighting.followsPrompt = shown.followsPrompt;
  sighting.isWhole = (await shownText(trial, endingOf(exchange))) !== undefined;
  if (!sighting.isWhole)
    sighting.whileGrowing ??= await askFinder(await trial.frame(), 'responses', openingOf(exchange));
}
