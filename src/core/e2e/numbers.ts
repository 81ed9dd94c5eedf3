// Numbers as people write them in steps.

const CARDINALS =
  `zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen
  sixteen seventeen eighteen nineteen`.split(/\s+/);
const ORDINALS =
  `zeroth first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth thirteenth
  fourteenth fifteenth sixteenth seventeenth eighteenth nineteenth`.split(/\s+/);
const TENS = ['twent', 'thirt', 'fort', 'fift', 'sixt', 'sevent', 'eight', 'ninet'];
const VALUES = new Map<string, number>([
  ...[CARDINALS, ORDINALS].flatMap((words) => words.map((word, value) => [word, value] as const)),
  ...TENS.flatMap((stem, at) => ['y', 'ieth'].map((end) => [stem + end, 10 * (at + 2)] as const)),
  ...Object.entries({ once: 1, twice: 2 }),
]);

const TEN = `(?:${TENS.join('|')})`;
const PLACE = `(?:[1-9]\\d*(?:st|nd|rd|th)|${TEN}ieth|(?:${TEN}y[- ])?(?:${ORDINALS.slice(1).join('|')}))`;
export const ORDINAL = `(?:(?:${PLACE}[- ](?:(?:to|from)[- ])?)?last|${PLACE})`;
export const AMOUNT = `(?:\\d+|no|${TEN}y|(?:${TEN}y[- ])?(?:${CARDINALS.join('|')}))`;

/** The one number among these lower-case words, or 0. */
export function amountIn(words: string): number {
  return words
    .split(/[- ]/)
    .reduce((sum, word) => sum + (VALUES.get(word) ?? (Number.parseInt(word, 10) || 0)), 0);
}

/** "third" is 3, and "third to last" is -3. */
export function placeIn(words: string): number | 'last' | undefined {
  const place = amountIn(words);
  if (/\blast\b/.test(words)) return place > 1 ? -place : 'last';
  return place || undefined;
}
