import type { User } from '../../conversation/user.ts';
import { byTheRules, defineCheck } from '../check.ts';
import { shortReply } from '../replies.ts';
import { askInVain, chatPlainly, stopMidReply } from '../steps.ts';

export const sendsHistory = defineCheck({
  id: 'sends-history',
  title: 'the next request carries the conversation, once and in order',
  cases: {
    'in a plain chat': chatPlainly,
    'right after Stop': stopMidReply,
    'right after an error': askInVain,
  },
  async play(user, between: (user: User) => Promise<unknown>) {
    await user.ask(shortReply(user.writer));
    await between(user);
    if (!(await user.read()).busy) await user.ask(shortReply(user.writer));
  },
  judge: byTheRules,
});
