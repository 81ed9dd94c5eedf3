/** How much of a reply's end a frame carries: enough to see past a toolbar or footer after the text. */
export const TAIL_LENGTH = 240;

/**
 * Only the letters and digits of a text, in lower case. Markdown, highlighters and editors all
 * rewrite spaces and punctuation, but leave these as they are.
 */
export function essence(text: string): string {
  // Per code point, so that a text gives the same result however it is cut into nodes or chunks.
  return text.replace(/[^\p{L}\p{N}]+/gu, '').replace(/[\p{Lu}\p{Lt}]/gu, lowerCase);
}

function lowerCase(letter: string): string {
  const lowered = letter.toLowerCase();
  return lowered.length === letter.length ? lowered : letter;
}
