/** Stands where Markdown hides a character. Unlike a space, it does not part two words. */
export const HIDDEN = '\u2063';

/** How a reply on screen differs from what was sent, in words. */
export interface Mismatch {
  readonly wordCount: number;
  /** Those that are absent, changed or out of order. */
  readonly missing: number;
  readonly repeated: number;
  /** What a program prints where it has lost a value or a character, such as `undefined`. */
  readonly debris: readonly string[];
  /** The first few words that were sent and are not on screen together. */
  readonly firstMissing: string | undefined;
}

export interface ShownText {
  /** The reply as it stands, and then as it stood at each step of scrolling up through it. */
  readonly views: readonly string[];
  /** What else the UI may rightly show among it, such as thinking and the results of tools. */
  readonly asides: string;
}

const QUOTED_WORDS = 6;
const DEBRIS = /undefined|\[object \w+\]|\b(?:null|NaN|None)\b|\uFFFD+/g;

/** Of the rendering that fits best. Words that were never sent, such as a button's label, do not count. */
export function mismatchOf(renderings: readonly string[], { views, asides }: ShownText): Mismatch {
  const shown = views.map(wordsOf).reduceRight(joinedAtOverlap, []);
  const atOnce = countsOf(wordsOf(views[0] ?? ''));
  // Hidden words may be shown too, as a code block's language is.
  const allowed = countsOf(wordsOf(`${renderings.at(-1)}\n${asides}`));
  const debris = (views[0]?.match(DEBRIS) ?? []).filter(
    (found) => !`${renderings.at(-1)}${asides}`.includes(found),
  );
  return renderings
    .map((rendering): Mismatch => {
      const sent = wordsOf(rendering);
      const missing = sent.length - commonLength(sent, shown);
      let repeated = 0;
      for (const [word, count] of countsOf(sent)) {
        // Numbers may be those of lines or of a list's items.
        if (/^\d+$/.test(word)) continue;
        repeated += Math.max(0, (atOnce.get(word) ?? 0) - Math.max(count, allowed.get(word) ?? 0));
      }
      return { wordCount: sent.length, missing, repeated, debris, firstMissing: firstMissing(sent, shown) };
    })
    .reduce((best, each) => (shareOf(each) < shareOf(best) ? each : best));
}

export function shareOf({ wordCount, missing, repeated, debris }: Mismatch): number {
  return Math.min(1, (missing + repeated + debris.length) / Math.max(1, wordCount));
}

function wordsOf(text: string): string[] {
  const joined = text.replaceAll(HIDDEN, '').replace(/[\u00ad\u200b-\u200d\u2060]/g, '');
  // Scripts that are written without spaces have no words to go by, so there each character is one.
  return (
    joined.toLowerCase().match(/[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]|[\p{L}\p{N}]+/gu) ?? []
  );
}

/** Rows that two views share would otherwise stand in for like words that are missing. */
function joinedAtOverlap(above: string[], below: string[]): string[] {
  const overlapsBy = (length: number): boolean =>
    below.every((word, index) => index >= length || word === above[above.length - length + index]);
  let length = Math.min(above.length, below.length);
  while (!overlapsBy(length)) length -= 1;
  return above.concat(below.slice(length));
}

function countsOf(words: readonly string[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const word of words) counts.set(word, (counts.get(word) ?? 0) + 1);
  return counts;
}

/**
 * The length of the longest common subsequence, by the bit-vector method of Crochemore and others.
 * A diff would take minutes over a long reply that is wholly garbled.
 */
function commonLength(sent: readonly string[], shown: readonly string[]): number {
  const places = new Map<string, bigint>();
  for (const [index, word] of sent.entries())
    places.set(word, (places.get(word) ?? 0n) | (1n << BigInt(index)));
  const all = (1n << BigInt(sent.length)) - 1n;
  let unmatched = all;
  for (const word of shown) {
    const matches = unmatched & (places.get(word) ?? 0n);
    if (matches !== 0n) unmatched = ((unmatched + matches) | (unmatched - matches)) & all;
  }
  return sent.length - unmatched.toString(2).replaceAll('0', '').length;
}

function firstMissing(sent: readonly string[], shown: readonly string[]): string | undefined {
  const pairs = new Set(shown.map((word, index) => `${word} ${shown[index + 1]}`));
  const at = sent.findIndex(
    (word, index) => index + 1 < sent.length && !pairs.has(`${word} ${sent[index + 1]}`),
  );
  return at < 0 ? undefined : sent.slice(at, at + QUOTED_WORDS).join(' ');
}
