import { defineCheck } from '../check.ts';
import { paragraphs, shortReply } from '../replies.ts';

export const switchChats = defineCheck({
  id: 'switch-chats',
  title: 'a chat that is left in mid-reply still has its turn on return, and no other chat has it',
  async play(user) {
    user.needs('newChat', 'chatList');
    const other = await user.ask(shortReply(user.writer));
    await user.newChat();
    await user.ask(shortReply(user.writer));
    const answer = await user.start(paragraphs(user.writer, 12).chunks);
    if (!(await user.openChatWith(other.question))) user.skip('no other chat can be opened during a reply');
    await answer.finish();
    await user.settled();
    await user.judge.judge();
    return user.openChatWith(answer.question);
  },
  judge: (isListed) =>
    isListed ? undefined : { problem: 'A chat that is left in mid-reply is not in the list.' },
});
