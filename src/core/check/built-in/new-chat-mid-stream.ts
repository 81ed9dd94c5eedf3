import { allOf, defineCheck, type Problem } from '../check.ts';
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
    let { replies, busy } = await user.settled();
    // Now, while a screenshot would show it.
    if (marks.some((mark) => replies.includes(mark))) return { marks, replies, request: '' };
    // A chat that takes one reply at a time waits for the old one.
    if (busy) await old.release();
    if (busy) replies += (await user.waitFor((view) => !view.busy)).replies;
    const next = await user.start(paragraphs(user.writer, 12).chunks);
    await old.release();
    await next.finish();
    replies += (await user.settled()).replies;
    const request =
      next.requests
        .at(-1)
        ?.request?.messages.map(({ text }) => text)
        .join('\n') ?? '';
    return { marks, replies, request };
  },
  judge({ marks, replies, request }) {
    const linesIn = (text: string, problem: string): Problem | false => {
      const strays = marks.filter((mark) => text.includes(mark));
      const amounts = { 'stray lines': strays.length };
      return (
        strays.length > 0 && {
          problem,
          amounts,
          isNoisy: true,
          expected: 'none of its lines',
          shown: strays[0],
        }
      );
    };
    return allOf(
      linesIn(replies, 'The old reply shows in the new chat.'),
      linesIn(request, "The old reply is in the new chat's request."),
    );
  },
});
