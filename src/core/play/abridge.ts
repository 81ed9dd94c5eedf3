import type { Chunk, Scenario, Turn } from '../scenario/scenario.ts';
import { actionsOf, includesAction, type UserAction } from '../scenario/user-actions.ts';
import { sum } from '../stats/descriptive.ts';
import { briefChat } from './starting-chat.ts';

const OPENING_CHARACTERS = 900;
const ENDING_CHARACTERS = 300;
const MAX_PROMPTS = 3;
/** What a timed scenario keeps for each unit of size. */
const TIMED = { openingCharacters: 500, prompts: 2, messages: 2, toolRounds: 1 };
const HURRY = { factor: 2.5, leadInFactor: 10, leadInShare: 0.45 };
/** It is cut only where that saves a third, and a read with the edit that follows it stays together. */
const WORTH_CUTTING = { factor: 1.5, toolRounds: 3 };

/** The same object each time, since a scenario's Markdown is parsed once for each object. */
const sizes = new WeakMap<Scenario, Map<number, Scenario>>();

/**
 * The scenario without the middle of its long replies and the end of a long conversation, or the
 * scenario itself if it is short. Replies still close their blocks and end, so the same code runs.
 */
export function abridge(scenario: Scenario): Scenario {
  const chat = briefChat(scenario.chat);
  if (chat !== scenario.chat) return abridge({ ...scenario, chat });
  // Typing, scrolling and stopping need a reply that lasts.
  if (actionsOf(scenario).length > 0) return scenario;
  const turns = scenario.turns
    .slice(0, followUpsOf(scenario)[MAX_PROMPTS - 1])
    .map((turn) => cut(turn, OPENING_CHARACTERS));
  return isSame(turns, scenario.turns) ? scenario : { id: scenario.id, turns, chat };
}

/**
 * The scenario as it is timed within a budget: abridged at size 1, and with `size` times as much
 * of it above that. With no size, or where nothing is left to cut, it is the scenario itself.
 */
export function atSize(scenario: Scenario, size: number | undefined): Scenario {
  if (size === undefined) return scenario;
  const known = sizes.get(scenario) ?? new Map<number, Scenario>();
  const sized = known.get(size) ?? cutTo(scenario, size);
  sizes.set(scenario, known.set(size, sized));
  return sized;
}

/** How many messages the user sends, without the cost of working out what their replies show. */
export function promptCountOf(scenario: Scenario): number {
  return followUpsOf(scenario).length + 1;
}

function cutTo(scenario: Scenario, size: number): Scenario {
  const chat = briefChat(scenario.chat, size * TIMED.messages);
  const { turns, unmeasuredMessages } = withFewerPrompts(scenario, size * TIMED.prompts);
  const rounds = turns.filter(({ kind }) => kind === 'tool-calls');
  const dropped = rounds.length < WORTH_CUTTING.toolRounds ? [] : rounds.slice(size * TIMED.toolRounds);
  const actions = actionsOf(scenario);
  const shortened = turns
    .filter((turn) => !dropped.includes(turn))
    .map((turn) => {
      // Typing and scrolling need all of the text, and Stop ends it early.
      if (actions.length > 0)
        return size > 1 || includesAction(actions, 'stop') ? turn : hurried(turn, actions);
      const short = cut(turn, size * TIMED.openingCharacters);
      return lengthOf(turn) > WORTH_CUTTING.factor * lengthOf(short) ? short : turn;
    });
  const isWhole = chat === scenario.chat && isSame(shortened, scenario.turns);
  return isWhole ? scenario : { ...scenario, turns: shortened, chat, unmeasuredMessages };
}

/** A lead-in loses its end, and a conversation with none its last questions. */
function withFewerPrompts(scenario: Scenario, count: number): Pick<Scenario, 'turns' | 'unmeasuredMessages'> {
  const { turns, unmeasuredMessages = 0 } = scenario;
  const followUps = followUpsOf(scenario);
  if (unmeasuredMessages === 0) return { turns: turns.slice(0, followUps[count - 1]) };
  const kept = Math.min(count - 1, unmeasuredMessages);
  return {
    turns: [...turns.slice(0, followUps[kept - 1]), ...turns.slice(followUps[unmeasuredMessages - 1])],
    unmeasuredMessages: kept,
  };
}

function followUpsOf({ turns }: Scenario): number[] {
  return turns.flatMap((turn, index) => (turn.kind === 'user' && index > 0 ? index : []));
}

function isSame(turns: readonly Turn[], others: readonly Turn[]): boolean {
  return others.every((turn, index) => turn === turns[index]);
}

function lengthOf(turn: Turn): number {
  if (turn.kind === 'user' || turn.kind === 'tool-calls') return 0;
  const chunks = turn.kind === 'thinking' ? [...turn.thinkingChunks, ...turn.chunks] : turn.chunks;
  return sum(chunks.map(({ content }) => content.length));
}

/** The user scrolls only once the reply is taller than the window, so the way there can be quicker still. */
function hurried(turn: Turn, actions: readonly UserAction[]): Turn {
  if (turn.kind !== 'content') return turn;
  const leadIn = includesAction(actions, 'scroll-up') ? HURRY.leadInShare * turn.chunks.length : 0;
  const chunks = turn.chunks.map((chunk, index) => ({
    ...chunk,
    delayMs: chunk.delayMs / (index < leadIn ? HURRY.leadInFactor : HURRY.factor),
  }));
  return { ...turn, chunks };
}

function cut(turn: Turn, opening: number): Turn {
  if (turn.kind === 'user' || turn.kind === 'tool-calls') return turn;
  const chunks = withoutMiddle(turn.chunks, opening);
  if (turn.kind === 'content') return chunks === turn.chunks ? turn : { ...turn, chunks };
  const thinkingChunks = withoutMiddle(turn.thinkingChunks, opening);
  const isUncut = chunks === turn.chunks && thinkingChunks === turn.thinkingChunks;
  return isUncut ? turn : { ...turn, chunks, thinkingChunks };
}

/** Cuts between two places that are alike: both at the start of a line or not, both in a code block or not. */
function withoutMiddle(chunks: readonly Chunk[], opening: number): readonly Chunk[] {
  let length = 0;
  let fences = 0;
  const places = chunks.map(({ content }) => {
    length += content.length;
    fences += content.split('```').length - 1;
    return { length, state: `${fences % 2} ${content.endsWith('\n')}` };
  });
  const from = places.findIndex((place) => place.length >= opening);
  const to = places.findLastIndex(
    (place) => length - place.length >= ENDING_CHARACTERS && place.state === places[from]?.state,
  );
  return from >= 0 && to > from ? [...chunks.slice(0, from + 1), ...chunks.slice(to + 1)] : chunks;
}
