import type { Clock } from '../ports/clock.ts';
import type { ScriptedExchange, SentChunk, SentToolCall } from '../ports/llm.ts';
import type { ReplyStep } from './plan-turn.ts';
import type { StreamEvent } from './reply.ts';

const MAX_END_GAP_FACTOR = 3;

/** The part of a ledger entry that changes while its reply is sent. */
export interface SentSoFar {
  readonly receivedAtMs: number;
  status: ScriptedExchange['status'];
  endGap?: ScriptedExchange['endGap'];
  readonly chunks: SentChunk[];
  readonly toolCalls: SentToolCall[];
}

/**
 * Yields each step at its deadline and notes it in `sent`. Deadlines count from the request's
 * arrival, so a late timer or a slow reader delays one chunk and not all that follow.
 * Text that comes last is followed by a silence of at least `endGapMs`, however late it was.
 */
export function pace(
  steps: readonly ReplyStep[],
  sent: SentSoFar,
  clock: Clock,
  signal: AbortSignal,
  endGapMs = 0,
): AsyncIterable<StreamEvent> {
  const cancel = (): void => {
    if (sent.status === 'streaming') sent.status = 'cancelled';
  };
  // Outside the generator, which does not run while its reader is away.
  if (signal.aborted) cancel();
  signal.addEventListener('abort', cancel, { once: true });
  return play(steps, sent, clock, signal, endGapMs, cancel);
}

async function* play(
  steps: readonly ReplyStep[],
  sent: SentSoFar,
  clock: Clock,
  signal: AbortSignal,
  endGapMs: number,
  cancel: () => void,
): AsyncGenerator<StreamEvent> {
  try {
    let deadlineMs = sent.receivedAtMs;
    let aborted: Promise<void> | undefined;
    for (const { delayMs, waitFor, event, sentAs } of steps) {
      const held = waitFor?.();
      if (held) {
        aborted ??= untilAborted(signal);
        await Promise.race([held, aborted]);
      }
      // A chunk that was held has waited long enough.
      deadlineMs = held ? clock.now() : deadlineMs + delayMs;
      if (delayMs === Number.POSITIVE_INFINITY) await untilAborted(signal);
      else if (delayMs > 0) await clock.sleepUntil(deadlineMs, signal);
      signal.throwIfAborted();
      if (!event) {
        if (sentAs) yield sentAs;
        continue;
      }
      if (event.kind === 'text' || event.kind === 'thinking') {
        sent.chunks.push({ channel: event.kind, content: event.content, sentAtMs: clock.now() });
      }
      if (event.kind === 'tool-call') sent.toolCalls.push(event.call);
      const isFatal = event.kind === 'disconnect' || event.kind === 'error-event';
      if (isFatal) sent.status = 'faulted';
      yield sentAs ?? event;
      if (isFatal) return;
    }
    if (endGapMs > 0 && steps.findLast(({ event }) => event)?.event?.kind === 'text') {
      const startMs = clock.now();
      // A UI falls further behind in a reply of many chunks.
      const factor = Math.min(1 + sent.chunks.length / 100, MAX_END_GAP_FACTOR);
      await clock.sleepUntil(startMs + endGapMs * factor, signal);
      sent.endGap = { startMs, endMs: clock.now() };
    }
    signal.throwIfAborted();
    sent.status = 'completed';
  } finally {
    cancel();
    signal.removeEventListener('abort', cancel);
  }
}

async function untilAborted(signal: AbortSignal): Promise<void> {
  if (signal.aborted) return;
  await new Promise<void>((resolve) => signal.addEventListener('abort', () => resolve(), { once: true }));
}
