import { byTheRules, defineCheck } from '../check.ts';
import { shortReply } from '../replies.ts';

export const editsMessage = defineCheck({
  id: 'edits-message',
  title: 'an edited question is sent as edited, with only the turns before it',
  cases: { 'the last question': false, 'an earlier question': true },
  async play(user, isEarlier) {
    user.needs('edit');
    const { writer } = user;
    await user.ask(shortReply(writer));
    const edited = await user.ask(shortReply(writer));
    if (isEarlier) await user.ask(shortReply(writer));
    await (await user.edit(edited, shortReply(writer))).finish();
    await user.ask(shortReply(writer));
  },
  judge: byTheRules,
});
