/** How much of a reply's end a frame carries: enough to see past a toolbar or footer after the text. */
export const TAIL_LENGTH = 240;

const BEYOND_ASCII = /[\u0080-\uffff]/;
const ASCII_SEPARATORS = /[^a-z0-9]+/g;
const SEPARATORS = /[^\p{L}\p{N}]+/gu;
const CAPITAL = /[\p{Lu}\p{Lt}]/gu;

/**
 * Only the letters and digits of a text, in lower case. Markdown, highlighters and editors all
 * rewrite spaces and punctuation, but leave these as they are.
 */
export function normalizeText(text: string): string {
  // The watch of a reply calls this in every frame, where Unicode's classes are slow to compile and to match.
  if (!BEYOND_ASCII.test(text)) return text.toLowerCase().replace(ASCII_SEPARATORS, '');
  // Per code point, so that a text gives the same result however it is cut into nodes or chunks.
  return text.replace(SEPARATORS, '').replace(CAPITAL, lowerCase);
}

function lowerCase(letter: string): string {
  const lowered = letter.toLowerCase();
  return lowered.length === letter.length ? lowered : letter;
}
