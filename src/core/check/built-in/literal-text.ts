import { mismatchOf } from '../../text/mismatch.ts';
import { nearestTo, tidied } from '../../text/text-difference.ts';
import { defineCheck } from '../check.ts';
import { literals } from '../replies.ts';

export const literalText = defineCheck({
  id: 'literal-text',
  title: 'what Markdown leaves alone stays as it is: identifiers, prices, signs, code, other scripts, emoji',
  async play(user) {
    const markdown = `${literals(user.writer)}\n\n${user.writer.closing()}`;
    // Only now, so that importing chatrig does not load the Markdown parser.
    const { markdownPieces } = await import('../../text/markdown.ts');
    // Without the extension for maths, which would take two prices for a formula.
    const lines = markdownPieces(markdown, { withMaths: false }).flatMap(({ value }) =>
      value.split('\n').map(tidied),
    );
    const answer = await user.ask(markdown.split(/(?<=\n\n)/));
    // Code may be drawn a moment after the rest.
    await user.waitFor(({ reply }) => changedIn(lines, reply).length === 0, { within: 'drawing' });
    return { lines, shown: (await user.readWhole(answer)).join('\n') };
  },
  judge({ lines, shown }) {
    const changed = changedIn(lines, shown);
    if (changed.length === 0) return undefined;
    return {
      problem: 'Text that Markdown leaves alone is changed.',
      parts: changed,
      amounts: { 'lost words': mismatchOf([lines.join('\n')], { views: [shown], asides: '' }).missing },
      expected: changed.join('\n'),
      shown: changed.map((text) => nearestTo(text, shown)).join('\n'),
    };
  },
});

function changedIn(lines: readonly string[], shown: string): string[] {
  const onScreen = tidied(shown);
  return lines.filter((text) => !onScreen.includes(text));
}
