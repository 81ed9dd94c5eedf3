import type { Scenario } from './scenario.ts';

export interface ScenarioSize {
  readonly turnCount: number;
  /** Of text and thinking. */
  readonly chunkCount: number;
  readonly toolCallCount: number;
  /** The sum of the gaps between chunks. Faults and the client's own work come on top. */
  readonly durationMs: number;
}

export function sizeOf({ turns }: Scenario): ScenarioSize {
  const replies = turns.filter((turn) => turn.kind !== 'user');
  const calls = replies.flatMap((turn) => (turn.kind === 'tool-calls' ? turn.toolCalls : []));
  const chunks = replies.flatMap((turn) => [
    ...((turn.kind !== 'content' && turn.thinkingChunks) || []),
    ...(turn.chunks ?? []),
  ]);
  const timed = [...chunks, ...calls.flatMap((call) => call.argumentChunks ?? [])];
  return {
    turnCount: turns.length,
    chunkCount: chunks.length,
    toolCallCount: calls.length,
    durationMs: timed.reduce((sumMs, { delayMs }) => sumMs + delayMs, 0),
  };
}
