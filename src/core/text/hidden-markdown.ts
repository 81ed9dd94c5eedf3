import { markdownLines } from './markdown-lines.ts';

/** Outside code, what a Markdown renderer does not show as text. A code span is matched to be kept. */
const HIDDEN_INLINE = new RegExp(
  [
    /(?<code>(`+)[^`].*?\2)/,
    /!\[[^[\]]*\]\([^()]*\)/, // an image
    /(?<=\])\((?:[^()]|\([^()]*\))*\)/, // a link's address
    /^\s*\[[^\]]+\]:\s.*/, // a link definition
    /^[\s>]*(?:\d+[.)]|[-*+] \[[xX]\])(?=\s)/, // an item's number or tick
    /<\/?[a-zA-Z][a-zA-Z\d-]*(?:\s[^<>]*)?\/?>/, // a tag
    /&#?\w+;/, // an entity
  ]
    .map((pattern) => pattern.source)
    .join('|'),
  'g',
);

/** Overwrites with spaces what Markdown hides, so that every other character keeps its offset. */
export function blankHiddenMarkdown(markdown: string): string {
  const blank = (text: string): string => ' '.repeat(text.length);
  return markdownLines(markdown)
    .map(({ text, kind }) => {
      if (kind === 'prose')
        return text.replace(HIDDEN_INLINE, (found, code?: string) => code ?? blank(found));
      return kind === 'fence' ? blank(text) : text;
    })
    .join('');
}
