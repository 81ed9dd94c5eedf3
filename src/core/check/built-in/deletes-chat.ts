import { defineCheck } from '../check.ts';
import { paragraphs, shortReply } from '../replies.ts';

export const deletesChat = defineCheck({
  id: 'deletes-chat',
  title: 'a deleted chat stays gone, also in mid-reply, and the others are untouched',
  cases: { 'at rest': false, 'in mid-reply': true },
  async play(user, isMidReply) {
    user.needs('deleteChat', 'chatList', 'newChat');
    const { writer } = user;
    const other = await user.ask(shortReply(writer));
    await user.newChat();
    const first = await user.ask(shortReply(writer));
    const running = isMidReply ? await user.start(paragraphs(writer, 8).chunks) : undefined;
    await user.deleteChatWith(first.question);
    await running?.finish();
    await user.settled();
    // A rule is broken if it is found.
    if (await user.openChatWith(first.question)) return true;
    if (!(await user.openChatWith(other.question))) return false;
    if (isMidReply || !user.can('reload')) return true;
    await user.reload();
    await user.openChatWith(first.question);
    return true;
  },
  judge: (keepsOther) =>
    keepsOther ? undefined : { problem: 'After a chat is deleted, another is gone from the list.' },
});
