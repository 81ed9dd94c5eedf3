/** A text without what a reader would not tell apart: icons, spacing, case and the style of quotes. */
export function plainLabel(text: string): string {
  return shownLabel(text.normalize('NFC'))
    .replace(/[‘’]/g, "'")
    .replace(/[“”„]/g, '"')
    .replaceAll('…', '...')
    .toLowerCase();
}

/** Icon fonts put private-use characters into names. */
export function shownLabel(text: string): string {
  return text
    .replace(/[\p{Co}\p{Cf}]/gu, '')
    .replace(/\s+/g, ' ')
    .trim();
}

/** "New Chat (Ctrl+N)" without its shortcut, which differs from system to system. */
export function withoutShortcut(label: string): string {
  return label.replace(/ \((?:(?:ctrl|shift|alt|cmd|meta)\+|[⌘⇧⌥⌃]|(?:enter|escape|f\d+)\))[^()]*\)?$/i, '');
}

// Scripts that put no spaces between words have no word edges to respect.
const WORD_CHARACTER = /[\p{Cased_Letter}\p{N}_]/u;

/**
 * Whether `text` has these words. Spaces do not count, as markup and wrapping add and drop them; word
 * edges do, so that "2 files" is not in "12 files", nor "10" in "10.5".
 */
export function hasWords(text: string, words: string): boolean {
  return countWords(text, words, 1) > 0;
}

/** How often `text` has these words, up to `maxCount`. */
export function countWords(text: string, words: string, maxCount = Number.POSITIVE_INFINITY): number {
  const spaced = plainLabel(text);
  const wanted = plainLabel(words).replaceAll(' ', '');
  if (wanted === '') return 0;
  const places: number[] = [];
  for (let place = 0; place < spaced.length; place += 1) if (spaced[place] !== ' ') places.push(place);
  const isInNumber = (place: number): boolean =>
    [place - 1, place].some((mark) => mark > 0 && /^\d[.,]\d$/.test(spaced.slice(mark - 1, mark + 2)));
  const isEdge = (place: number): boolean =>
    !isInNumber(place) &&
    !(WORD_CHARACTER.test(spaced[place - 1] ?? '') && WORD_CHARACTER.test(spaced[place] ?? ''));
  const packed = spaced.replaceAll(' ', '');
  let count = 0;
  for (let at = packed.indexOf(wanted); at >= 0 && count < maxCount; ) {
    const isWhole = isEdge(places[at] ?? 0) && isEdge((places[at + wanted.length - 1] ?? 0) + 1);
    if (isWhole) count += 1;
    at = packed.indexOf(wanted, at + (isWhole ? wanted.length : 1));
  }
  return count;
}

/** For what is not on screen, such as a file: the very characters, however they are spaced. */
export function hasText(whole: string, part: string): boolean {
  return whole.replace(/\s+/g, ' ').includes(part.replace(/\s+/g, ' '));
}

/** Whether `part` stands in `label` between punctuation, as "Save" does in "File: Save, recently used". */
export function hasPart(label: string, part: string): boolean {
  const [whole, wanted] = [plainLabel(label), plainLabel(part)];
  for (let at = whole.indexOf(wanted); at >= 0 && wanted !== ''; at = whole.indexOf(wanted, at + 1)) {
    const opens = /(?:^|[,;:.•·|)] |\(| [-–—] )$/.test(whole.slice(Math.max(0, at - 3), at));
    if (opens && /^(?:$|[,;:.]+(?: |$)|\)| ?[•·|([]| [-–—] )/.test(whole.slice(at + wanted.length)))
      return true;
  }
  return false;
}

export function shortened(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1)}…` : text;
}
