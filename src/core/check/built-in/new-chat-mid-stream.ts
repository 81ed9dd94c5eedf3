import { defineCheck } from '../check.ts';
import { paragraphs } from '../replies.ts';

export const newChatMidStream = defineCheck({
  id: 'new-chat-mid-stream',
  title: 'the old reply does not reach the new chat',
  async play(user) {
    user.needs('newChat');
    const { chunks, marks } = paragraphs(user.writer, 16);
    const old = await user.start(chunks);
    await user.newChat();
    old.letOut(4);
    const { replies, busy } = await user.settled();
    // The rules know a reply by its first and last words, and these lines are from its middle.
    const strays = marks.filter((mark) => replies.includes(mark));
    if (strays.length > 0) return strays;
    // A chat that takes one reply at a time waits for the old one.
    if (busy) await old.finish();
    const next = await user.start(paragraphs(user.writer, 12).chunks);
    await old.finish();
    await next.finish();
    return strays;
  },
  judge: (strays) =>
    strays.length === 0
      ? undefined
      : {
          problem: 'The old reply shows in the new chat.',
          amounts: { 'stray lines': strays.length },
          isNoisy: true,
          expected: 'none of its lines',
          shown: strays[0],
          near: strays[0],
        },
});
