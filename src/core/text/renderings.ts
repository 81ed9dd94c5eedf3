import { isFenced, type MarkdownPiece, markdownPieces } from './markdown.ts';
import { HIDDEN } from './mismatch.ts';

const MARKUP =
  /<(script|style|textarea)\b.*?(?:<\/\1>|$)|<!--.*?(?:-->|$)|<[!?/a-z](?:"[^"]*"|'[^']*'|[^>])*(?:>|$)|&#?\w+;/gis;
const ENTITY = /&#?\w+;/y;

type Renderings = readonly [rendered: string, ...others: string[]];

/** Sample after sample has the same text, and a long one takes seconds to parse. */
let last: { markdown: string; renderings: Renderings; formulas: readonly MarkdownPiece[] } | undefined;

/**
 * The ways in which a UI may show this Markdown, each once: rendered, rendered with its HTML as text,
 * and as it came. Each is as long as the source, so that every character keeps its offset.
 */
export function renderingsOf(markdown: string): Renderings {
  if (last?.markdown !== markdown) {
    const pieces = markdownPieces(markdown);
    const formulas = pieces.filter((piece) => isFormula(markdown, piece));
    last = { markdown, renderings: renderAll(markdown, pieces), formulas };
  }
  return last.renderings;
}

/**
 * Those, and before the last also the text around its formulas. Typeset maths has other letters than its
 * source, in another order, or none at all.
 */
export function renderingsWithMathsOf(markdown: string): readonly string[] {
  const renderings = renderingsOf(markdown);
  let [typeset] = renderings;
  for (const { start, end } of last?.formulas ?? [])
    typeset = typeset.slice(0, start) + ' '.repeat(end - start) + typeset.slice(end);
  return typeset === renderings[0] ? renderings : renderings.toSpliced(-1, 0, typeset);
}

/** Two prices in a line parse as maths too, but the second sign follows a space or comes before a digit. */
function isFormula(markdown: string, { type, start, end }: MarkdownPiece): boolean {
  if (type !== 'inlineMath') return type === 'math';
  return markdown.startsWith('$$', start) || /^\S\$(?!\d)/.test(markdown.slice(end - 2, end + 1));
}

function renderAll(markdown: string, pieces: readonly MarkdownPiece[]): Renderings {
  const rendered = render(markdown, pieces, (html) =>
    html.replace(MARKUP, (found) => ' '.repeat(found.length)),
  );
  const others = new Set([render(markdown, pieces, (html) => html), markdown]);
  others.delete(rendered);
  return [rendered, ...others];
}

function render(
  markdown: string,
  pieces: readonly MarkdownPiece[],
  showHtml: (html: string) => string,
): string {
  const shown = markdown.replace(/\S/g, HIDDEN).split('');
  for (const piece of pieces) {
    if (piece.type === 'tableCell') shown[piece.start] = ' ';
    const value = piece.type === 'html' ? showHtml(piece.value) : piece.value;
    const afterFence = markdown.indexOf('\n', piece.start) + 1 || piece.end;
    let at = isFenced(markdown, piece) ? afterFence : piece.start;
    // The value is the source less its escapes, indents and quote marks, and with entities decoded.
    for (let index = 0; index < value.length && at < piece.end; index += 1) {
      const character = value.charAt(index);
      const written = piece.value.charAt(index);
      if (/\s/.test(written) && markdown[at] !== '&') continue;
      while (at < piece.end && markdown[at] !== written && !entityAt(markdown, at, piece)) at += 1;
      if (at < piece.end) shown[at] = character;
      const entity = entityAt(markdown, at, piece);
      at += entity && !piece.value.startsWith(entity, index) ? entity.length : 1;
    }
  }
  return shown.join('');
}

function entityAt(markdown: string, at: number, { type }: MarkdownPiece): string | undefined {
  if (type !== 'text' || markdown[at] !== '&') return undefined;
  ENTITY.lastIndex = at;
  return ENTITY.exec(markdown)?.[0];
}
