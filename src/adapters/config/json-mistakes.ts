const STRING = String.raw`"[^"\\\n]*(?:\\.[^"\\\n]*)*"?`;
const COMMENT = String.raw`//.*|/\*[\s\S]*?(?:\*/|$)`;
/** With a quote of any kind inside it, where it ends would be a guess. */
const CURLY_STRING = String.raw`[“”„]([^"“”„\n]*)[“”"](?=[\s\u200B\u2060]*(?:[:,\]}/]|$))`;
const ODD_SPACE = String.raw`[^\S\n\t ]|[\u200B\u2060]`;
const TOKEN = new RegExp(`${STRING}|${COMMENT}|${CURLY_STRING}|(${ODD_SPACE})`, 'g');

/**
 * Undoes what a word processor or a web page does to JSON: curly quotes around strings, and other
 * kinds of space between them. What is inside a string stays, and so do lines and columns.
 */
export function straightened(text: string): string {
  return text.replace(TOKEN, (token, content: string | undefined, space: string | undefined) => {
    if (content !== undefined) return `"${content}"`;
    return space === undefined ? token : ' ';
  });
}

/** Each is tried on the rest of the line, from the token at which the parser stopped. */
const MISTAKES: readonly (readonly [RegExp, string])[] = [
  [/^(<{7}|={7}|>{7})/, 'The file has a merge conflict.'],
  [/^version https:\/\/git-lfs/, 'This is a pointer of Git LFS. Run `git lfs pull`.'],
  [/^</, 'This is HTML or XML, not JSON.'],
  [/^```/, 'Remove the Markdown fence around the JSON.'],
  // biome-ignore lint/suspicious/noControlCharactersInRegex: the mark is one
  [/^\x1a/, 'Remove the end-of-file mark (0x1A) that `copy` adds on Windows.'],
  [/^#/, 'A comment starts with //.'],
  [/^['‘’`]/, 'Put double quotes around a string or a key.'],
  [/^(True|False|None|NaN|-?Infinity|undefined)\b/, 'JSON has only true, false, null and plain numbers.'],
  [/^[\w$]+\s*[:=]/, 'Put double quotes around the key, and a colon after it.'],
  [
    /^"[^"\\]*(\\["\\/bfnrt][^"\\]*)*\\([^"\\/bfnrtu]|u(?![\da-f]{4}))/i,
    'Write a backslash twice, or use / in a path.',
  ],
  [/^"[^"]*\t/, 'Write a tab inside a string as \\t.'],
  [/[“”„]/, 'Use straight double quotes around a string or a key.'],
];

/** What to do about a syntax error at this offset. */
export function adviceAt(text: string, offset: number): string {
  const rest = text.slice(offset, offset + 300).split('\n', 1)[0] ?? '';
  if (offset >= text.length) return 'The file ends too early. It may have been cut short.';
  return (
    MISTAKES.find(([pattern]) => pattern.test(rest))?.[1] ?? 'Look for a missing comma, quote or bracket.'
  );
}
