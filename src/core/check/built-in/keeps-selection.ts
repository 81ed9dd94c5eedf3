import { tidied, wrongCharacters } from '../../text/text-difference.ts';
import { defineCheck } from '../check.ts';
import { paragraphs } from '../replies.ts';

export const keepsSelection = defineCheck({
  id: 'keeps-selection',
  title: 'text selected in a finished paragraph stays selected',
  async play(user) {
    const { chunks, marks } = paragraphs(user.writer, 16);
    const [phrase = ''] = marks;
    const answer = await user.start(chunks);
    await answer.stream(2);
    await user.settled();
    if (!(await user.select(phrase))) user.skip("the reply's text cannot be selected");
    await answer.stream(4);
    user.note('Let four more paragraphs stream in.');
    return { phrase, selection: tidied((await user.read()).selection) };
  },
  judge: ({ phrase, selection }) =>
    selection === phrase
      ? undefined
      : {
          problem: 'The selection is lost as the reply goes on.',
          amounts: wrongCharacters(phrase, selection),
          expected: phrase,
          shown: selection || '(nothing is selected)',
        },
});
