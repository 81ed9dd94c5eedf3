import { plainText } from '../plain-text.ts';
import type { Table } from '../table.ts';

/** HTML that is safe as it stands. Only `html` makes it, so no text gets into a page unescaped. */
class Markup {
  readonly source: string;

  constructor(source: string) {
    this.source = source;
  }
}

export type { Markup };

type Part = Markup | string | number | false | undefined | readonly Part[];

export function html(literals: TemplateStringsArray, ...parts: readonly Part[]): Markup {
  return new Markup(
    literals.reduce((source, literal, index) => source + sourceOf(parts[index - 1]) + literal),
  );
}

function sourceOf(part: Part): string {
  if (part === false || part === undefined) return '';
  if (part instanceof Markup) return part.source;
  if (typeof part === 'number') return String(Math.round(part * 100) / 100);
  if (typeof part !== 'string') return part.map(sourceOf).join('');
  return plainText(part).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** `extra` adds a last column of markup, such as a chart for each row. */
export function htmlTable(
  { columns, rows }: Table,
  extra?: { title: Markup | string; cells: readonly Markup[] },
): Markup {
  const kind = (index: number): string => (columns[index]?.numeric ? 'number' : 'text');
  const head = columns.map(({ title }, index) => html`<th scope="col" class="${kind(index)}">${title}</th>`);
  const body = rows.map(
    ({ cells, tone }, row) =>
      html`<tr class="${tone}">${cells.map((cell, index) => html`<td class="${kind(index)}">${cell}</td>`)}${extra && html`<td>${extra.cells[row]}</td>`}</tr>`,
  );
  return html`<div class="scroll"><table><thead><tr>${head}${extra && html`<th scope="col">${extra.title}</th>`}</tr></thead><tbody>${body}</tbody></table></div>`;
}
