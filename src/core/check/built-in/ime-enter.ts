import { defineCheck } from '../check.ts';
import { shortReply } from '../replies.ts';

export const imeEnter = defineCheck({
  id: 'ime-enter',
  title: 'the Enter that ends a composition sends nothing',
  async play(user) {
    const unsent = await user.enter(shortReply(user.writer));
    await user.compose('日本語');
    await user.settled();
    if (unsent.requests.length > 0) return true;
    // Had the first been sent, it would reach the model before this one is answered.
    await user.ask(shortReply(user.writer));
    return unsent.requests.length > 0;
  },
  judge: (wasSent) =>
    wasSent
      ? {
          problem: 'The Enter that accepts a composition sends the message.',
          expected: 'the message stays in the input',
          shown: 'the model was asked',
        }
      : undefined,
});
