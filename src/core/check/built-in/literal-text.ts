import { markdownPieces } from '../../text/markdown.ts';
import { defineCheck } from '../check.ts';
import { literals } from '../replies.ts';
import { nearestTo, tidied } from '../text-difference.ts';

export const literalText = defineCheck({
  id: 'literal-text',
  title: 'what Markdown leaves alone stays as it is: identifiers, prices, signs, code, other scripts, emoji',
  async play(user) {
    const markdown = `${literals(user.writer)}\n\n${user.writer.closing()}`;
    const answer = await user.ask(markdown.split(/(?<=\n\n)/));
    // Code may be drawn a moment after the rest.
    await user.waitFor(({ reply }) => changedIn(markdown, reply).length === 0, { patience: 'glance' });
    return { markdown, shown: (await user.readWhole(answer)).join('\n') };
  },
  judge({ markdown, shown }) {
    const changed = changedIn(markdown, shown);
    if (changed.length === 0) return undefined;
    return {
      problem: 'Text that Markdown leaves alone is changed.',
      expected: changed.join('\n'),
      shown: changed.map((text) => nearestTo(text, shown)).join('\n'),
    };
  },
});

function changedIn(markdown: string, shown: string): string[] {
  const onScreen = tidied(shown);
  // Without the extension for maths, which would take two prices for a formula.
  return markdownPieces(markdown, { withMaths: false })
    .flatMap(({ value }) => value.split('\n').map(tidied))
    .filter((text) => !onScreen.includes(text));
}
