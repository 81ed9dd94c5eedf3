export interface MarkdownLine {
  /** With its line break. */
  readonly text: string;
  /** `fence` opens or closes a code block, and `code` is inside one. */
  readonly kind: 'prose' | 'fence' | 'code';
}

const FENCE = /^[ \t>]*(?:(?:[-*+]|\d+[.)])[ \t]+)?(`{3,}|~{3,})(.*)/;

export function markdownLines(markdown: string): MarkdownLine[] {
  let openFence: string | undefined;
  return markdown.split(/(?<=\n)/).map((text) => {
    const [, fence, info = ''] = FENCE.exec(text) ?? [];
    if (openFence === undefined) {
      openFence = info.includes('`') ? undefined : fence;
      return { text, kind: openFence === undefined ? 'prose' : 'fence' };
    }
    if (fence?.startsWith(openFence) && info.trim() === '') openFence = undefined;
    return { text, kind: openFence === undefined ? 'fence' : 'code' };
  });
}
