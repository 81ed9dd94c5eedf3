import { diffArrays } from 'diff';
import { distance } from 'fastest-levenshtein';

const CONTEXT_LENGTH = 40;
const CONTEXT_WORDS = 6;

/** One space between words, and none of the invisible marks that editors put in. Joiners stay, as emoji need them. */
export function tidied(text: string): string {
  return text
    .replace(/[\u00ad\u200b\u200c\u200e\u200f\u2060\u2063]/g, '')
    .replace(/\s+/g, ' ')
    .trim();
}

/** As a problem's `amounts`. */
export function wrongCharacters(expected: string, shown: string): Record<string, number> {
  return { 'wrong characters': distance(tidied(expected), tidied(shown)) };
}

/** The two texts around the first place at which they part. */
export function firstDifference(expected: string, shown: string): { expected: string; shown: string } {
  const [wanted, got] = [[...tidied(expected)], [...tidied(shown)]];
  const parting = wanted.findIndex((character, index) => character !== got[index]);
  const start = Math.max(0, (parting < 0 ? wanted.length : parting) - CONTEXT_LENGTH);
  const around = (characters: readonly string[]): string => {
    const end = start + 3 * CONTEXT_LENGTH;
    return `${start > 0 ? '…' : ''}${characters.slice(start, end).join('')}${characters.length > end ? '…' : ''}`;
  };
  return { expected: around(wanted), shown: around(got) };
}

/** The stretch of `shown` that is most like `expected`, going by the words that they share. */
export function nearestTo(expected: string, shown: string): string {
  const words = wordsIn(expected);
  const sharedBy = (line: string): number => words.filter((word) => line.includes(word)).join('').length;
  const [best = ''] = shown.split('\n').sort((one, other) => sharedBy(other) - sharedBy(one));
  return sharedBy(best) === 0 ? '(nothing like it)' : tidied(best).slice(0, 3 * CONTEXT_LENGTH);
}

export function endOf(text: string): string {
  const end = [...tidied(text)];
  return end.length === 0
    ? '(nothing)'
    : `${end.length > 3 * CONTEXT_LENGTH ? '…' : ''}${end.slice(-3 * CONTEXT_LENGTH).join('')}`;
}

/** The words of both texts around the first that is expected and does not come. Labels may stand between them. */
export function firstMissingWords(expected: string, shown: string): { expected: string; shown: string } {
  const [wanted = [], got = []] = [expected, shown].map(wordsIn);
  const changes = diffArrays(wanted, got);
  const firstLost = changes.findIndex(({ removed }) => removed);
  const before = changes.slice(0, Math.max(0, firstLost));
  const missing = before.flatMap(({ added, value }) => (added ? [] : value)).length;
  const at = before.flatMap(({ value }) => value).length;
  const around = (words: readonly string[], index: number): string =>
    `…${words
      .slice(Math.max(0, index - CONTEXT_WORDS), index + CONTEXT_WORDS)
      .join(' ')
      .slice(0, 4 * CONTEXT_LENGTH)}…`;
  return { expected: around(wanted, missing), shown: around(got, at) };
}

/** Words of the reply that are shown together more often than they were sent, or one that is shown twice running. */
export function repeatedRun(sent: string, shown: string, asides: string): string | undefined {
  const [wanted, got, allowed] = [sent, shown, `${sent} ${asides}`].map((text) =>
    wordsIn(text.toLowerCase()),
  );
  const runsOf = (words: readonly string[] = []): string[] =>
    words.slice(1).map((word, index) => `${words[index]} ${word}`);
  const [wantedRuns, gotRuns, allowedRuns] = [runsOf(wanted), runsOf(got), runsOf(allowed)];
  const countIn = (runs: readonly string[], run: string): number =>
    runs.filter((each) => each === run).length;
  const stutters = (wanted ?? []).flatMap((word) => (/^\d+$/.test(word) ? [] : `${word} ${word}`));
  return [...wantedRuns, ...stutters].find((run) => countIn(gotRuns, run) > countIn(allowedRuns, run));
}

export function wordsIn(text: string): string[] {
  return tidied(text).match(/[\p{L}\p{N}]+/gu) ?? [];
}
