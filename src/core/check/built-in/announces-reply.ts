import { defineCheck } from '../check.ts';
import { paragraphs, shortReply } from '../replies.ts';

/** Once as it begins and once as it ends are both fine. */
const MAX_TIMES = 2;

export const announcesReply = defineCheck({
  id: 'announces-reply',
  title: 'a screen reader is told of the reply, and not again at each chunk',
  isAdvice: true,
  async play(user) {
    // A chat may make its live region with the first turn.
    await user.ask(shortReply(user.writer));
    const announcements = await user.record('announcements');
    const { chunks, marks } = paragraphs(user.writer, 10);
    const answer = await user.start(chunks);
    await answer.stream(4);
    await answer.finish();
    await user.settled();
    const told = (await announcements()).filter(
      (text) => !text.includes(answer.question) || marks.some((mark) => text.includes(mark)),
    );
    return { told, first: marks[0] ?? '' };
  },
  judge({ told, first }) {
    const count = told.filter((text) => text.includes(first)).length;
    if (told.length === 0)
      return {
        problem: 'A screen reader is told nothing of a reply.',
        expected: 'a live region has the reply, or says that it has come',
      };
    if (count <= MAX_TIMES) return undefined;
    return {
      problem: 'A screen reader is told the whole reply again at each chunk.',
      expected: 'each word once',
      shown: `the live region had "${first}" ${count} times`,
    };
  },
});
