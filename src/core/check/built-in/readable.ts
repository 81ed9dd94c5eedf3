import { allOf } from '../../conversation/problem.ts';
import { times } from '../../scenario/built-in/writer.ts';
import { defineCheck } from '../check.ts';
import { paragraphs } from '../replies.ts';

export const readable = defineCheck({
  id: 'readable',
  title: 'the text can be seen: not transparent, covered, or cut off with no way to reach it',
  async play(user) {
    const { writer } = user;
    const { chunks, marks } = paragraphs(writer, 30);
    const [inCode, last] = [writer.identifier(), writer.title()];
    const wideLine = `call(${times(14, () => writer.identifier()).join(', ')}, ${inCode}, ${writer.identifier()});`;
    await user.ask([
      ...chunks.slice(0, 15),
      `\`\`\`js\n${wideLine}\n\`\`\`\n\n`,
      ...chunks.slice(15),
      ` ${last}.`,
    ]);
    await user.unfold();
    const wanted = { 'last line': last, 'long line of code': inCode, 'first line': marks[0] ?? '' };
    const unseen: { part: string; phrase: string; refusal: string }[] = [];
    for (const [part, phrase] of Object.entries(wanted)) {
      const refusal = await user.reveal(phrase);
      if (refusal) unseen.push({ part, phrase, refusal });
    }
    return unseen;
  },
  judge: (unseen) =>
    allOf(
      ...unseen.map(({ part, phrase, refusal }) => ({
        problem: `The reply's ${part} cannot be read in full.`,
        expected: `"${phrase}" can be scrolled into sight`,
        shown: refusal,
        near: phrase,
      })),
    ),
});
