import type { Moment } from '../../core/conversation/timeline.ts';
import type { Unit } from '../../core/metrics/catalogue.ts';
import type { Timeline } from '../../core/metrics/timeline.ts';

/** What a run has to say, in no format. Every string is plain text, which each renderer escapes. */
export interface Report {
  title: string;
  /** `next` is its cause, what to do about it, or what it leaves open. `command` follows that, to be pasted. */
  verdict: { word: string; sentence: string; tone?: Tone; next?: string; command?: string };
  facts: [label: string, text: string][];
  timestamp: string;
  /** Failures and warnings. They stand next to the verdict, which a terminal has last and a file first. */
  notices: Blocks;
  body: Blocks;
}

/** Gaps and empty blocks are skipped, so that a builder can write `condition && block`. */
export type Blocks = readonly (Block | false | undefined)[];

export type Block = { notIn?: Format } & (
  | Table
  /** `tone` is of the status, or else of the title. A file has settled ones last, and Markdown folds them. */
  | { kind: 'section'; title: string; blocks: Blocks; status?: string; tone?: Tone; isSettled?: boolean }
  /** Folded away in a file, and left out of a terminal unless it is verbose. */
  | { kind: 'details'; title: string; blocks: Blocks }
  /** One line is a paragraph, and several are a list. */
  | { kind: 'text'; lines: readonly string[]; tone?: Tone }
  /** Lines whose end matters most, such as a log. A terminal shows the last `tail`. */
  | { kind: 'excerpt'; title: string; lines: readonly string[]; tail: number }
  /** Text whose every character counts, such as a command to be pasted. */
  | { kind: 'verbatim'; label: string; text: string }
  /** A file in the run's folder. HTML shows `png`, which is its content in base 64. */
  | { kind: 'file'; label: string; path: string; png?: string }
  /** Only HTML draws it. Each `picture` is a JPEG file's content, in base 64. */
  | { kind: 'play'; moments: readonly Moment[] }
  /** Only HTML draws them. `key` says how to read them. */
  | { kind: 'charts'; charts: readonly Chart[]; key?: string }
);

export interface Table {
  kind: 'table';
  columns: readonly { title: string; numeric: boolean }[];
  rows: readonly Row[];
}

export interface Row {
  cells: readonly string[];
  tone?: Tone;
  /** The title of the section that the first cell leads to. */
  linksTo?: string;
  /** HTML draws it after the cells. */
  change?: { delta: number; deltaInterval: readonly [number, number] | null; margin: number };
}

export type Chart = { caption: string } & (
  | { kind: 'dots'; unit: Unit; baseline: readonly number[]; test: readonly number[] }
  /** It shares its axes with those `among` which it stands. */
  | { kind: 'timeline'; timeline: Timeline; among: readonly Timeline[] }
  | {
      kind: 'trend';
      unit: Unit;
      stepName: string;
      values: readonly number[];
      labels?: readonly string[];
      slope: number;
      tone?: Tone;
    }
);

/** Colour only ever repeats what the words say. */
export type Tone = 'bad' | 'unsure' | 'good' | 'quiet';
type Format = 'terminal' | 'html' | 'markdown';

/** Of each verdict. */
export const TONES: Record<string, Tone | undefined> = {
  regression: 'bad',
  leak: 'bad',
  failed: 'bad',
  inconclusive: 'unsure',
  pass: 'good',
  info: 'quiet',
  skipped: 'quiet',
};

export const section = (title: string, ...blocks: Blocks) => ({ kind: 'section', title, blocks }) as const;
export const details = (title: string, ...blocks: Blocks): Block => ({ kind: 'details', title, blocks });
export const text = (lines: readonly string[], tone?: Tone): Block => ({ kind: 'text', lines, tone });
export const file = (label: string, path: string): Block => ({ kind: 'file', label, path });
export const charts = (charts: readonly Chart[], key?: string): Block => ({ kind: 'charts', charts, key });

/** Titles that end in ">" are of numeric columns. */
export function table(titles: readonly string[], rows: readonly Row[]): Table {
  const columns = titles.map((title) => ({ title: title.replace(/>$/, ''), numeric: title.endsWith('>') }));
  return { kind: 'table', columns, rows };
}

/** The blocks that have something to show in this format, in its order. */
export function blocksFor(format: Format, blocks: Blocks): Block[] {
  const isShown = (block: Blocks[number]): block is Block => {
    if (!block || block.notIn === format) return false;
    if ('label' in block || (block.kind === 'section' && (block.status || block.tone))) return true;
    if (block.kind === 'charts') return format === 'html' && block.charts.length > 0;
    if (block.kind === 'play') return format === 'html' && block.moments.length > 0;
    if (block.kind === 'table') return block.rows.length > 0;
    return 'lines' in block ? block.lines.length > 0 : block.blocks.some(isShown);
  };
  const rank = (block: Block): number =>
    Number(format !== 'terminal' && 'isSettled' in block && block.isSettled === true);
  return blocks.filter(isShown).sort((a, b) => rank(a) - rank(b));
}
