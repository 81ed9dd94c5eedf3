import type { ReplyWrapping } from '../scenario/reply-rules.ts';
import type { ReplyStep } from './plan-turn.ts';

/**
 * Sends a turn's text inside an agent's finishing tool, or its thinking inside tags. Only what goes over
 * the wire changes: the ledger keeps the script's own chunks, which are what the screen is held to.
 */
export function wrapReply(
  steps: readonly ReplyStep[],
  { before, after }: ReplyWrapping,
  channel: 'text' | 'thinking' = 'text',
): ReplyStep[] {
  const texts = steps.filter(({ event }) => event?.kind === channel);
  return steps.map((step) => {
    if (step.event?.kind !== channel) return step;
    const content =
      (step === texts[0] ? before : '') + step.event.content + (step === texts.at(-1) ? after : '');
    return { ...step, sentAs: { kind: 'text', content } };
  });
}
