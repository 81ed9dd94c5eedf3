import type { Scenario, Turn } from '../scenario/scenario.ts';
import { sum } from '../stats/descriptive.ts';
import { messagesBefore } from './starting-chat.ts';

// Rough costs in VS Code, which types a reply out at its own pace. Only their proportions matter.
const SAMPLE_MS = 1_500;
const REQUEST_MS = 600;
/** Samples share a long thread. */
const FILLER_MS = 300;
const TOOL_CALL_MS = 400;
const WORD_MS = 12;

/** Shard `index` (from 1) of `count`: longest first, each scenario goes to the shard with least to do. */
export function shardOf(scenarios: readonly Scenario[], index: number, count: number): Scenario[] {
  const shards = Array.from({ length: Math.min(count, scenarios.length) }, () => ({
    ms: 0,
    ids: new Set<string>(),
  }));
  const longestFirst = scenarios
    .map((scenario) => ({ id: scenario.id, ms: expectedSampleMs(scenario) }))
    .sort((one, other) => other.ms - one.ms || (one.id < other.id ? -1 : 1));
  for (const { id, ms } of longestFirst) {
    const lightest = shards.reduce((min, shard) => (shard.ms < min.ms ? shard : min));
    lightest.ms += ms;
    lightest.ids.add(id);
  }
  return scenarios.filter(({ id }) => shards[index - 1]?.ids.has(id));
}

/** A guess at how long one sample takes, the same on every machine. */
function expectedSampleMs(scenario: Scenario): number {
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
