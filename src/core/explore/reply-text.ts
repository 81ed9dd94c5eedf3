import type { Breach } from '../conversation/rules.ts';
import { markdownPieces } from '../text/markdown.ts';
import { normalizeText } from '../text/normalize-text.ts';
import { endOf, nearestTo, tidied } from '../text/text-difference.ts';

const SIGNS = ['_', '*', '`'];
/** A chat may close these for the model, or show them as they are. */
const LEFT_OPEN = /(?:^|\s)(?:\*{1,2}|_|`)\w[^*_`]*$/;

/** Holds a finished reply against what a parser makes of its Markdown. One that is shown as it came is right too. */
export function textBreaches(markdown: string, reply: string, asides: string): Breach[] {
  const shown = tidied(reply);
  if (shown.includes(tidied(markdown))) return [];
  const pieces = markdownPieces(markdown, { withMaths: false }).filter(({ value }) => value.trim() !== '');
  const isOpen = ({ type, value }: (typeof pieces)[number]): boolean =>
    type === 'text' && LEFT_OPEN.test(value);
  for (const piece of pieces) {
    const isShown = (line: string): boolean =>
      isOpen(piece) ? normalizeText(shown).includes(normalizeText(line)) : shown.includes(tidied(line));
    const expected = piece.value.split('\n').find((line) => !isShown(line));
    const what = piece.type === 'text' ? 'text' : 'code';
    if (expected !== undefined)
      return [
        {
          rule: 'reply-text',
          problem: `a reply's ${what} does not show as it was sent`,
          expected,
          shown: nearestTo(expected, reply),
        },
      ];
  }
  const sent = `${pieces.map(({ value }) => value).join(' ')} ${asides}`;
  // A chat that draws no tables shows their source.
  const isRaw = pieces.some(isOpen) || shown.includes('| ---');
  const stray = isRaw ? undefined : SIGNS.find((sign) => shown.split(sign).length > sent.split(sign).length);
  if (stray === undefined) return [];
  return [
    {
      rule: 'reply-text',
      problem: `a reply shows a "${stray}" that its text does not have`,
      expected: endOf(sent),
      shown: endOf(reply),
    },
  ];
}
