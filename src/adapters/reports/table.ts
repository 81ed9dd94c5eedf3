/** Plain text cells. Each report format escapes them in its own way. */
export interface Table {
  readonly columns: readonly { readonly title: string; readonly numeric?: boolean }[];
  readonly rows: readonly Row[];
}

export interface Row {
  readonly cells: readonly string[];
  readonly tone?: Tone;
}

/** Colour only ever repeats what the words say. */
export type Tone = 'bad' | 'unsure' | 'good' | 'quiet';

/** Titles that end in ">" are of numeric columns. */
export function columns(...titles: readonly string[]): Table['columns'] {
  return titles.map((title) => ({ title: title.replace(/>$/, ''), numeric: title.endsWith('>') }));
}
