import type { User } from '../../conversation/user.ts';
import { defineCheck } from '../check.ts';
import { calling, EMPTY, shortReply } from '../replies.ts';
import { askInVain, tryNextMessage } from '../steps.ts';

async function untilAskedToApprove(user: User): Promise<void> {
  await (await user.send(calling(user.writer, await user.guardedCall()))).finish();
  if (!(await user.isAskedToApprove())) user.skip('the call does not wait for approval');
}

/** What comes before the request. */
const CASES: Record<string, (user: User) => Promise<unknown>> = {
  'a reply': (user) => user.ask(shortReply(user.writer)),
  'Stop before any text': async (user) => {
    user.needs('stop');
    const answer = await user.send(shortReply(user.writer), { isHeld: true });
    if (!(await user.waitFor(({ busy }) => busy)).busy)
      user.skip('the chat offers Stop only once there is text');
    await user.stop();
    await answer.finish();
  },
  'Stop in a tool call': async (user) => {
    user.needs('stop');
    const answer = await user.send(calling(user.writer, user.readingCall()), { isHeld: true });
    // The call's name and the start of its arguments.
    if (!(await answer.stream().then(() => user.waitFor(({ busy }) => busy))).busy)
      user.skip('the chat offers Stop only once there is text');
    await user.stop();
    await answer.finish();
  },
  'Stop while a call waits for approval': async (user) => {
    user.needs('stop');
    await untilAskedToApprove(user);
    if ((await user.read()).busy) await user.stop();
    if ((await user.settled()).thread?.approvalCount) user.skip('the call must be decided first');
  },
  'a denial': (user) => untilAskedToApprove(user).then(() => user.deny()),
  'an error': askInVain,
  'an empty reply': (user) => user.ask(EMPTY),
};

export const validRequests = defineCheck({
  id: 'valid-requests',
  title:
    'after Stop, a denial, an error or an empty reply, the next request is one that the provider accepts',
  cases: CASES,
  async play(user, before) {
    await before(user);
    return tryNextMessage(user);
  },
  judge: (problem) => problem,
});
