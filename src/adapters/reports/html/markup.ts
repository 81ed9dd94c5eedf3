import { plainText } from '../plain-text.ts';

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
