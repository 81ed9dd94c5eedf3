import { tidied, wrongCharacters } from '../../text/text-difference.ts';
import { defineCheck } from '../check.ts';
import { paragraphs } from '../replies.ts';

export const keepsDraft = defineCheck({
  id: 'keeps-draft',
  title: 'what is typed during a reply is all there afterwards',
  async play(user) {
    const answer = await user.start(paragraphs(user.writer, 16).chunks);
    // Some chats empty their input only once the reply is under way.
    await user.waitFor(({ draft }) => !draft.includes(answer.question));
    await user.focusInput();
    const words = ['and ', 'the ', user.writer.phrase()];
    for (const word of words) {
      await user.type(word);
      await answer.stream();
    }
    await answer.finish();
    return { typed: words.join(''), draft: tidied((await user.settled()).draft) };
  },
  judge: ({ typed, draft }) =>
    draft.includes(typed)
      ? undefined
      : {
          problem: 'What was typed during the reply is lost.',
          amounts: wrongCharacters(typed, draft),
          expected: typed,
          shown: draft || '(an empty input)',
        },
});
