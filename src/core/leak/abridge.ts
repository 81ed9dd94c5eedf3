import { briefChat } from '../play/starting-chat.ts';
import type { Chunk, Scenario, Turn } from '../scenario/scenario.ts';
import { actionsOf } from '../scenario/user-actions.ts';

const OPENING_CHARACTERS = 900;
const ENDING_CHARACTERS = 300;
const MAX_PROMPTS = 3;

/**
 * The scenario without the middle of its long replies and the end of a long conversation, or the
 * scenario itself if it is short. Replies still close their blocks and end, so the same code runs.
 */
export function abridge(scenario: Scenario): Scenario {
  const chat = briefChat(scenario.chat);
  if (chat !== scenario.chat) return abridge({ ...scenario, chat });
  // Typing, scrolling and stopping need a reply that lasts.
  if (actionsOf(scenario).length > 0) return scenario;
  const followUps = scenario.turns.flatMap((turn, index) => (turn.kind === 'user' && index > 0 ? index : []));
  const turns = scenario.turns.slice(0, followUps[MAX_PROMPTS - 1]).map(abridgeTurn);
  const isSame = scenario.turns.every((turn, index) => turn === turns[index]);
  return isSame ? scenario : { id: scenario.id, turns, chat };
}

function abridgeTurn(turn: Turn): Turn {
  if (turn.kind === 'user' || turn.kind === 'tool-calls') return turn;
  const chunks = withoutMiddle(turn.chunks);
  if (turn.kind === 'content') return chunks === turn.chunks ? turn : { ...turn, chunks };
  const thinkingChunks = withoutMiddle(turn.thinkingChunks);
  const isSame = chunks === turn.chunks && thinkingChunks === turn.thinkingChunks;
  return isSame ? turn : { ...turn, chunks, thinkingChunks };
}

/** Cuts between two places that are alike: both at the start of a line or not, both in a code block or not. */
function withoutMiddle(chunks: readonly Chunk[]): readonly Chunk[] {
  let length = 0;
  let fences = 0;
  const places = chunks.map(({ content }) => {
    length += content.length;
    fences += content.split('```').length - 1;
    return { length, state: `${fences % 2} ${content.endsWith('\n')}` };
  });
  const from = places.findIndex((place) => place.length >= OPENING_CHARACTERS);
  const to = places.findLastIndex(
    (place) => length - place.length >= ENDING_CHARACTERS && place.state === places[from]?.state,
  );
  return to > from ? [...chunks.slice(0, from + 1), ...chunks.slice(to + 1)] : chunks;
}
