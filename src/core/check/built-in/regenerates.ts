import { byTheRules, defineCheck } from '../check.ts';
import { paragraphs, shortReply } from '../replies.ts';

export const regenerates = defineCheck({
  id: 'regenerates',
  title: 'Regenerate replaces the reply, and its request has the history without it',
  async play(user) {
    user.needs('regenerate');
    const { writer } = user;
    await user.ask(shortReply(writer));
    await user.ask(shortReply(writer));
    await (await user.regenerate(paragraphs(writer, 2).chunks)).finish();
    await user.ask(shortReply(writer));
  },
  judge: byTheRules,
});
