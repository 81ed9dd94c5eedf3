import { allOf, defineCheck } from '../check.ts';
import { paragraphs } from '../replies.ts';
import { endOf } from '../text-difference.ts';

export const switchChats = defineCheck({
  id: 'switch-chats',
  title: 'a chat that is left in mid-reply still has its turn on return, and no other chat has it',
  async play(user) {
    user.needs('newChat', 'chatList');
    const [inOther, inOwn] = [user.writer.closing(), user.writer.closing()];
    await user.ask(inOther);
    await user.newChat();
    await user.ask(inOwn);
    const { chunks, marks } = paragraphs(user.writer, 12);
    const answer = await user.start(chunks);
    if (!(await user.openChatWith(inOther))) user.skip('no other chat can be opened during a reply');
    await answer.release();
    const other = (await user.settled()).replies;
    // A chat may end the reply that it leaves, so only what had shown is due.
    const [due = ''] = marks;
    const isListed = await user.openChatWith(inOwn);
    const own = isListed ? (await user.waitFor(({ replies }) => replies.includes(due))).replies : '';
    return { marks, due, other, own };
  },
  judge({ marks, due, other, own }) {
    const stray = marks.find((mark) => other.includes(mark));
    return allOf(
      stray !== undefined && {
        problem: 'The reply shows in another chat.',
        expected: 'none of its lines',
        shown: stray,
      },
      !own.includes(due) && {
        problem: 'The turn is lost when its chat is left in mid-reply.',
        expected: `a reply from "${due}" on`,
        shown: endOf(own),
      },
    );
  },
});
