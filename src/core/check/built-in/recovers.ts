import type { Fault } from '../../scenario/scenario.ts';
import { defineCheck } from '../check.ts';
import { failing } from '../replies.ts';
import { tryNextMessage } from '../steps.ts';

/** A client that tries again gets the reply, which is a way to recover too. */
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
    await user.ask(failing(user.writer, fault));
    return tryNextMessage(user);
  },
  judge: (problem) => problem,
});
