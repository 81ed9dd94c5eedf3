import { type Block, type Blocks, blocksFor, type Report, type Table } from './document.ts';
import { oneLine, plainText } from './plain-text.ts';

/** `ci-summary.md`: the verdict first, then what needs attention, with everything else folded away. */
export function renderMarkdown({ title, verdict, facts, notices, body }: Report): string {
  const parts = [
    `## ${escaped(`${title}: ${verdict.word}`)}`,
    escaped(`${verdict.sentence} ${verdict.next ?? ''}`),
    ...(verdict.command === undefined ? [] : [fenced(plainText(verdict.command))]),
    list(facts.map(([label, text]) => `${label}: ${text}`)),
    ...partsOf(notices, 1),
    ...partsOf(body, 0),
  ];
  return `${parts.filter(Boolean).join('\n\n')}\n`;
}

function partsOf(blocks: Blocks, depth: number): string[] {
  return blocksFor('markdown', blocks).flatMap((block) => blockParts(block, depth));
}

function blockParts(block: Block, depth: number): string[] {
  switch (block.kind) {
    case 'section': {
      const title = block.status ? `${block.title}: ${block.status}` : block.title;
      const parts = partsOf(block.blocks, depth + 1);
      if (block.isSettled) return parts.length > 0 ? folded(title, parts) : [];
      return [`${depth === 0 ? '###' : '####'} ${escaped(title)}`, ...parts];
    }
    case 'details':
      return folded(block.title, partsOf(block.blocks, depth + 1));
    case 'excerpt':
      return folded(block.title, [list(block.lines)]);
    case 'table':
      return [tableOf(block)];
    case 'text':
      return block.lines.length > 1 ? [list(block.lines)] : block.lines.map(escaped);
    case 'verbatim':
      return [escaped(`${block.label}:`), fenced(plainText(block.text))];
    case 'file':
      return [escaped(`${block.label}: ${block.path}`)];
    case 'play':
    case 'charts':
      return [];
  }
}

/** Text that stays text on GitHub: no markup, HTML, maths, mention or automatic link. */
export function escaped(text: string): string {
  return inHtml(text).replace(/[\\`*_[\]|~$!]|^[#+=-](?=\s|[#=-]|$|&#8203;)/g, '\\$&');
}

/** GitHub looks for mentions, issues and emoji in the rendered text, so only a space of no width stops it. */
function inHtml(text: string): string {
  return oneLine(text)
    .replace(/@|#(?=\d)|\bGH-(?=\d)|:(?=\/\/|[\w+-]+:)|\bwww\./gi, '$&\u200B')
    .replace(/[&<>\u200B]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function fenced(text: string): string {
  const longest = (text.match(/`+/g) ?? []).reduce((max, { length }) => Math.max(max, length), 2);
  const fence = '`'.repeat(longest + 1);
  return `${fence}text\n${text}\n${fence}`;
}

function list(items: readonly string[]): string {
  return items.map((item) => `- ${escaped(item)}`).join('\n');
}

function tableOf({ columns, rows }: Table): string {
  const line = (cells: readonly string[]): string => `| ${cells.join(' | ')} |`;
  const bold = (cell: string): string => (cell === '' ? cell : `**${cell}**`);
  return [
    line(columns.map(({ title }) => escaped(title))),
    line(columns.map(({ numeric }) => (numeric ? '--:' : '---'))),
    ...rows.map(({ cells, tone }) =>
      line(tone === 'bad' ? cells.map(escaped).map(bold) : cells.map(escaped)),
    ),
  ].join('\n');
}

function folded(summary: string, parts: readonly string[]): string[] {
  return [`<details><summary>${inHtml(summary)}</summary>`, ...parts, '</details>'];
}
