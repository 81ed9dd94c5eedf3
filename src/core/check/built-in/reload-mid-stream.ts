import { defineCheck } from '../check.ts';
import { paragraphs, shortReply } from '../replies.ts';
import { tryNextMessage } from '../steps.ts';

export const reloadMidStream = defineCheck({
  id: 'reload-mid-stream',
  title: 'a reload in mid-reply doubles nothing, and leaves a chat that works',
  async play(user) {
    const first = await user.ask(shortReply(user.writer));
    const answer = await user.start(paragraphs(user.writer, 8).chunks);
    if (!(await user.reload()) && user.has('chatList')) await user.openChatWith(first.question);
    await answer.finish();
    return tryNextMessage(user);
  },
  judge: (problem) => problem,
});
