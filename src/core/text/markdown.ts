import type { Nodes } from 'mdast';
import { fromMarkdown } from 'mdast-util-from-markdown';
import { gfmFromMarkdown } from 'mdast-util-gfm';
import { mathFromMarkdown } from 'mdast-util-math';
import { gfm } from 'micromark-extension-gfm';
import { math } from 'micromark-extension-math';

/** A node with no children, or a table's cell, and the stretch of the source that it came from. */
export interface MarkdownPiece {
  readonly type: Nodes['type'];
  readonly value: string;
  readonly start: number;
  readonly end: number;
}

/** Reads CommonMark with GitHub's extensions and maths, as chat UIs do. */
export function markdownPieces(markdown: string, { withMaths = true } = {}): MarkdownPiece[] {
  // The parser would skip a byte order mark without counting it.
  const tree = fromMarkdown(markdown.replace(/^\uFEFF/, ' '), {
    extensions: withMaths ? [gfm(), math()] : [gfm()],
    // Their transforms only turn text into links, and lose its offsets.
    mdastExtensions: [...gfmFromMarkdown().map((each) => ({ ...each, transforms: [] })), mathFromMarkdown()],
  });
  const pieces: MarkdownPiece[] = [];
  const visit = (node: Nodes): void => {
    const { start, end } = node.position ?? {};
    if (node.type === 'tableCell' || !('children' in node)) {
      const value = 'value' in node ? node.value : '';
      pieces.push({ type: node.type, value, start: start?.offset ?? 0, end: end?.offset ?? 0 });
    }
    if ('children' in node) node.children.forEach(visit);
  };
  visit(tree);
  return pieces;
}

/** Whether a piece is a block of code or maths whose first line is a fence. */
export function isFenced(markdown: string, { type, start }: MarkdownPiece): boolean {
  if (type !== 'code') return type === 'math';
  // An indented block starts at its indent.
  return /^(```|~~~)/.test(markdown.slice(start, start + 3));
}
