const FENCE = /^([\s>]*(?:(?:[-*+]|\d+[.)])\s+)?)(`{3,}|~{3,})(.*)$/;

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
  let openFence: string | undefined;
  return markdown.replace(/[^\r\n]+/g, (line) => {
    const [, , fence, info = ''] = FENCE.exec(line) ?? [];
    if (openFence !== undefined) {
      if (fence?.startsWith(openFence) && info.trim() === '') openFence = undefined;
      return line;
    }
    if (fence !== undefined && !info.includes('`')) {
      openFence = fence;
      return ' '.repeat(line.length);
    }
    return line.replace(HIDDEN_INLINE, (found, code?: string) => code ?? ' '.repeat(found.length));
  });
}
