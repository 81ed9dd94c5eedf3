import { join } from 'node:path';
import CliTable from 'cli-table3';
import colors from 'picocolors';
import { type Block, type Blocks, blocksFor, type Report, type Table, type Tone } from './document.ts';
import { oneLine, plainText } from './plain-text.ts';

export interface TerminalOptions {
  /** The run's folder as the user would type it, where there is one. */
  readonly folder?: string;
  /** Show the details, and whole excerpts. */
  readonly verbose?: boolean;
}

const PAINTS = { bad: colors.red, unsure: colors.yellow, good: colors.green, quiet: colors.dim };
const MAX_WIDTH = 200;
const LABEL_WIDTH = 10;

const BORDERS =
  'top top-mid top-left top-right bottom bottom-mid bottom-left bottom-right left left-mid mid mid-mid right right-mid middle';
const NO_BORDERS = Object.fromEntries(BORDERS.split(' ').map((part) => [part, '']));

/** The verdict comes last, where a terminal leaves the eye. */
export function renderTerminal(report: Report, options: TerminalOptions = {}): string {
  const { word, sentence, tone, next, command } = report.verdict;
  const advice = [next && oneLine(next), command && plainText(command)].filter(Boolean).join(' ');
  return [
    report.facts.map(([label, text]) => `${`${label}:`.padEnd(LABEL_WIDTH)}${oneLine(text)}`),
    ...blocksFor('terminal', [...report.body, ...report.notices]).map((block) => linesOf(block, options, 0)),
    [`${paint(heading(word), tone)}  ${oneLine(sentence)}`, ...(advice ? [advice] : [])],
  ]
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join('\n'))
    .join('\n\n');
}

export function paint(text: string, tone: Tone | undefined): string {
  return tone ? PAINTS[tone](text) : text;
}

export function heading(text: string): string {
  return colors.bold(oneLine(text));
}

function linesOf(block: Block, options: TerminalOptions, depth: number): string[] {
  switch (block.kind) {
    case 'section': {
      const { title, status, tone } = block;
      const name = depth === 0 ? heading(title) : oneLine(title);
      const line = status ? `${name}  ${paint(oneLine(status), tone)}` : paint(name, tone);
      return [line, ...indented(block.blocks, options, depth + 1)];
    }
    case 'details':
      return options.verbose ? linesOf({ ...block, kind: 'section' }, options, depth) : [];
    case 'table':
      return tableLines(block);
    case 'text':
      return block.lines.map((line) => paint(oneLine(line), block.tone));
    case 'verbatim':
      return plainText(block.text)
        .split('\n')
        .map((line, index) => `${index === 0 ? `${block.label}:` : ''}`.padEnd(LABEL_WIDTH) + line);
    case 'file':
      return [oneLine(`${block.label}: ${join(options.folder ?? '', block.path)}`)];
    case 'excerpt': {
      const lines = options.verbose ? block.lines : block.lines.slice(-block.tail);
      const title = `${oneLine(block.title)}${lines.length < block.lines.length ? ', its end' : ''}:`;
      return [title, ...lines.map((line) => paint(`  ${oneLine(line).slice(0, MAX_WIDTH)}`, 'quiet'))];
    }
    case 'play':
    case 'charts':
      return [];
  }
}

function indented(blocks: Blocks, options: TerminalOptions, depth: number): string[] {
  return blocksFor('terminal', blocks).flatMap((block, index) => {
    const lines = linesOf(block, options, depth).map((line) => line && `  ${line}`);
    const standsApart = index > 0 && lines.length > 0 && ('blocks' in block || block.kind === 'table');
    return standsApart ? ['', ...lines] : lines;
  });
}

function tableLines({ columns, rows }: Table): string[] {
  const table = new CliTable({
    chars: NO_BORDERS,
    colAligns: columns.map(({ numeric }) => (numeric ? 'right' : 'left')),
    style: { head: [], border: [], 'padding-left': 0, 'padding-right': 2 },
  });
  table.push(
    columns.map(({ title }) => oneLine(title)),
    ...rows.map(({ cells }) => cells.map(oneLine)),
  );
  const tones = ['quiet' as const, ...rows.map(({ tone }) => (tone === 'good' ? undefined : tone))];
  return table
    .toString()
    .split('\n')
    .map((line, index) => paint(line.trimEnd(), tones[index]));
}
