import type { Fault } from '../../scenario/scenario.ts';
import { ScenarioBuilder } from '../../scenario/scenario-builder.ts';
import { defineCheck } from '../check.ts';
import { tryNextMessage } from '../next-message.ts';
import { paragraphs } from '../replies.ts';

/** A client that tries again gets the reply, which is a way to recover too. None tries a 400 again. */
const FAULTS: Record<string, Fault> = {
  'an HTTP error': { kind: 'http-error', status: 400, times: 1 },
  'a rate limit': { kind: 'rate-limit', retryAfterSeconds: 1, times: 1 },
  'a disconnect': { kind: 'disconnect', afterChunks: 2, times: 1 },
  'a malformed event': { kind: 'malformed-event', afterChunks: 2, times: 1 },
  'an error event': { kind: 'error-event', afterChunks: 2, times: 1 },
};

export const recovers = defineCheck({
  id: 'recovers',
  title: 'after an error or a broken stream, the UI leaves its busy state and the next message works',
  cases: FAULTS,
  async play(user, fault) {
    const answer = await user.send(
      new ScenarioBuilder('reply').stream(paragraphs(user.writer, 4).chunks, 20).fault(fault).build(),
    );
    user.note(`The mock answered with the fault "${fault.kind}".`);
    await answer.release();
    await user.settled();
    const { busy } = await user.waitFor((view) => !view.busy && !answer.isStreaming, { within: 'control' });
    return { busy, next: busy ? undefined : await tryNextMessage(user) };
  },
  judge: ({ busy, next }) => (busy ? { problem: 'The chat stays busy.' } : next),
});
