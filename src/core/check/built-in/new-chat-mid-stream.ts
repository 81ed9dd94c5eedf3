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
    const [shown, sent] = [replies, request].map((text) => marks.find((mark) => text.includes(mark)));
    if (shown)
      return { problem: 'The old reply shows in the new chat.', expected: 'none of its lines', shown };
    if (sent)
      return {
        problem: "The old reply is in the new chat's request.",
        expected: 'none of its lines',
        shown: sent,
      };
    return undefined;
  },
});
