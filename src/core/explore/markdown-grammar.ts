// Markdown on which CommonMark, GitHub and the renderers of chats agree. It has no HTML and no dollar sign, as there they differ.
import { times, type Writer } from '../scenario/built-in/writer.ts';

type Rule = (writer: Writer) => string;

const joined = (writer: Writer, sign: string): string => writer.phrase().replace(' ', sign);

const INLINES: readonly Rule[] = [
  (writer) => writer.phrase(),
  (writer) => `**${writer.phrase()}**`,
  (writer) => `*${writer.phrase()}*`,
  (writer) => `_${writer.phrase()}_`,
  (writer) => `***${writer.phrase()}***`,
  (writer) => `**${writer.phrase()} *${writer.verb()}* it**`,
  (writer) => `\`${joined(writer, writer.pick(['_', '*', '__', ' < ', '\\', '.']))}\``,
  (writer) => `\`\`${joined(writer, '`')}\`\``,
  (writer) => `[${writer.phrase()}](https://example.com/${joined(writer, '_')})`,
  (writer) => joined(writer, '_'),
  (writer) => `${joined(writer, '_')}_${writer.verb()}`,
  (writer) => joined(writer, writer.pick([' * ', ' < ', ' > ', ' & ', ' + ', '/', '#', ' = '])),
  (writer) => `\\*${writer.phrase()}\\*`,
  (writer) => `${writer.verb()}[${writer.number()}]`,
  (writer) => `${writer.phrase()} ${writer.pick(['é', 'Łódź', '你好', '👩‍👩‍👧', 'привет'])}`,
];

const line: Rule = (writer) => times(1 + (writer.number() % 2), () => oneOf(writer, INLINES)).join(' ');
const code: Rule = (writer) =>
  times(
    1 + (writer.number() % 2),
    () => `${joined(writer, writer.pick(['_', ' * ', ' ** ', '__', ' <= ']))};`,
  ).join('\n');
const fenced: Rule = (writer) =>
  `\`\`\`${writer.pick(['', 'js', 'python', 'sql', 'nosuchlanguage'])}\n${code(writer)}`;

const BLOCKS: readonly Rule[] = [
  line,
  line,
  (writer) => `${writer.title()} ${line(writer)}.`,
  (writer) => `${'#'.repeat(1 + (writer.number() % 3))} ${line(writer)}`,
  (writer) => `> ${line(writer)}`,
  (writer) => times(2, () => `* ${line(writer)}`).join('\n'),
  (writer) => `1. ${line(writer)}\n   - ${line(writer)}\n2. ${line(writer)}`,
  (writer) => `${fenced(writer)}\n\`\`\``,
  (writer) =>
    `| ${writer.title()} | ${writer.title()} |\n| --- | --- |\n| ${line(writer)} | ${writer.number()} |`,
  (writer) => `${writer.title()}\n\n---`,
];

/** As when a model is cut off. */
const OPEN_BLOCKS: readonly Rule[] = [
  fenced,
  (writer) => `${writer.title()} ${writer.pick(['**', '*', '_', '`'])}${writer.phrase()}`,
];

function oneOf(writer: Writer, rules: readonly Rule[]): string {
  return rules[writer.number() % rules.length]?.(writer) ?? '';
}

/** One to three blocks, of which the last may be left open. */
export function madeUpMarkdown(writer: Writer): string {
  const count = 1 + (writer.number() % 3);
  const isOpen = writer.number() % 5 === 0;
  return times(count, (index) => oneOf(writer, isOpen && index === count - 1 ? OPEN_BLOCKS : BLOCKS)).join(
    '\n\n',
  );
}
