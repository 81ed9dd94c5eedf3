import { allOf } from '../../conversation/problem.ts';
import { times } from '../../scenario/built-in/writer.ts';
import { defineCheck } from '../check.ts';

const WIDTH_PX = 360;

export const fitsNarrow = defineCheck({
  id: 'fits-narrow',
  title: 'at 360 px, the controls and all of a reply can be reached',
  isAdvice: true,
  async play(user) {
    const { writer } = user;
    if (!user.can('resize')) user.skip('the chat is no page of its own');
    const layout = await user.record('layout');
    const [inCode, inTable, last] = [writer.identifier(), writer.identifier(), writer.closing()];
    const names = (): string[] => times(5, () => writer.identifier());
    const table = [[...names(), writer.identifier()], times(6, () => '---'), [...names(), inTable]];
    await user.ask([
      `${writer.sentence()}\n\n`,
      `\`\`\`js\ncall(${[...names(), ...names(), inCode].join(', ')});\n\`\`\`\n\n`,
      `${table.map((cells) => `| ${cells.join(' | ')} |\n`).join('')}\n`,
      last,
    ]);
    await user.resize(WIDTH_PX);
    await user.settled();
    const seen = await layout();
    const unseen: { part: string; near: string; shown: string }[] = [];
    // A wide table may scroll the whole reply sideways, so it comes last.
    for (const [part, near] of Object.entries({ 'last line': last, code: inCode, table: inTable })) {
      const shown = await user.reveal(near);
      // A list of chats that was open in the wide window may now lie over the chat.
      if (shown && !shown.includes('covered')) unseen.push({ part, near, shown });
    }
    return { ...seen, unseen };
  },
  judge: ({ windowWidthPx, pageWidthPx, outOfReach, unseen }) =>
    allOf(
      outOfReach.length > 0 && {
        problem: 'In a narrow window, a control lies beyond the edge.',
        parts: outOfReach,
        shown: outOfReach.join(', '),
      },
      pageWidthPx > windowWidthPx + 1 && {
        problem: 'In a narrow window, the whole page scrolls sideways.',
        expected: `${windowWidthPx} px`,
        shown: `the page is ${pageWidthPx} px wide`,
      },
      ...unseen.map(({ part, ...rest }) => ({
        problem: `In a narrow window, the reply's ${part} cannot be read in full.`,
        ...rest,
      })),
    ),
});
