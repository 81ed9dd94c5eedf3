import type { Chunk, Scenario, Turn } from '../scenario/scenario.ts';
import type { LiveChat } from './live-chat.ts';
import { playScenario } from './play-scenario.ts';
import { briefChat } from './starting-chat.ts';

const MAX_CHARACTERS = 1_000;
const MAX_PROMPTS = 3;
const MAX_GAP_MS = 20;

/**
 * A scenario's first play is slower than its second, because code is loaded and compiled for it.
 * The start of each reply loads the same code in a fraction of the time.
 */
export function warmUpFor(scenario: Scenario): Scenario {
  const followUps = scenario.turns.flatMap((turn, index) => (turn.kind === 'user' && index > 0 ? index : []));
  const turns = scenario.turns.slice(0, followUps[MAX_PROMPTS - 1]).map(shortened);
  return { id: `${scenario.id}~warm-up`, turns, chat: briefChat(scenario.chat) };
}

export async function warmUp(live: LiveChat, scenario: Scenario): Promise<void> {
  await live.reset();
  await playScenario(live, warmUpFor(scenario));
}

function shortened(turn: Turn, index: number): Turn {
  if (turn.kind === 'user' || turn.kind === 'tool-calls') return turn;
  const chunks = opening(turn.chunks);
  // The cut may fall inside a link or a tag, so plain words follow for the harness to wait for.
  if (chunks.length < turn.chunks.length) {
    chunks.push({ content: `\n\nThis is where turn ${index + 1} of the warm-up ends.`, delayMs: 0 });
  }
  return turn.kind === 'thinking'
    ? { kind: 'thinking', thinkingChunks: opening(turn.thinkingChunks), chunks }
    : { kind: 'content', chunks };
}

function opening(chunks: readonly Chunk[]): Chunk[] {
  const kept: Chunk[] = [];
  let characters = 0;
  for (const chunk of chunks) {
    if (characters >= MAX_CHARACTERS) break;
    characters += chunk.content.length;
    kept.push({ content: chunk.content, delayMs: Math.min(chunk.delayMs, MAX_GAP_MS) });
  }
  return kept;
}
