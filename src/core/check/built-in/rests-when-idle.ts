import { closingShare, REST } from '../../observe/rest.ts';
import { defineCheck } from '../check.ts';
import { shortReply } from '../replies.ts';

/** On a busy machine, work that does end takes longer to. */
const WAITS = 3;

export const restsWhenIdle = defineCheck({
  id: 'rests-when-idle',
  title: 'it stops working when the reply is over',
  async play(user) {
    await user.ask(shortReply(user.writer));
    let share = 1;
    for (let count = 0; count < WAITS && share > REST.share; count += 1) {
      const finish = await user.record('cpu');
      share = closingShare(await finish());
    }
    return share;
  },
  judge: (share) =>
    share <= REST.share
      ? undefined
      : {
          problem: `The app is still at work ${(WAITS * REST.withinMs) / 1000} s after the reply.`,
          amounts: { '% of a core': Math.round(100 * share) },
          isNoisy: true,
          expected: `at most ${100 * REST.share}% of a core`,
          shown: `${Math.round(100 * share)}%`,
        },
});
