import { messagesBefore } from '../play/starting-chat.ts';
import type { Scenario, Turn } from '../scenario/scenario.ts';
import { sum } from '../stats/descriptive.ts';

// Rough costs in VS Code, which types a reply out at its own pace. Only their proportions matter.
const SAMPLE_MS = 1_500;
const REQUEST_MS = 600;
/** Samples share a long thread. */
const FILLER_MS = 300;
const TOOL_CALL_MS = 400;
const WORD_MS = 12;

/** A guess at how long one sample takes, the same on every machine. */
export function expectedSampleMs(scenario: Scenario): number {
  return SAMPLE_MS + messagesBefore(scenario) * FILLER_MS + sum(scenario.turns.map(expectedTurnMs));
}

function expectedTurnMs(turn: Turn): number {
  if (turn.kind === 'user') return 0;
  const chunks = [...(turn.kind === 'content' ? [] : (turn.thinkingChunks ?? [])), ...(turn.chunks ?? [])];
  const words = chunks
    .map((chunk) => chunk.content)
    .join('')
    .split(/\s+/).length;
  const calls = turn.kind === 'tool-calls' ? turn.toolCalls.length : 0;
  return (
    REQUEST_MS + calls * TOOL_CALL_MS + Math.max(sum(chunks.map((chunk) => chunk.delayMs)), words * WORD_MS)
  );
}
