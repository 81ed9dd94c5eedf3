import { allOf, type Problem } from '../../conversation/problem.ts';
import type { ReplyOutline } from '../../ports/instruments.ts';
import { times } from '../../scenario/built-in/writer.ts';
import { tidied } from '../../text/text-difference.ts';
import { defineCheck } from '../check.ts';

const TARGET = 'https://example.com/a_b/(c)?d=1&e=2#f';

export const markdownStructure = defineCheck({
  id: 'markdown-structure',
  title:
    'where Markdown is drawn, lists keep their numbers and nesting, tables their cells, code its whitespace and links their targets',
  async play(user) {
    const { writer } = user;
    const [one, inner, innermost, two, three, link] = times(6, () => writer.title()) as [string, ...string[]];
    const rows = [
      times(3, () => writer.title()),
      [writer.title(), '', writer.title()],
      times(3, () => writer.title()),
    ];
    const code = [
      `def ${writer.identifier()}():`,
      `    ${writer.identifier()}  =  1`,
      `        ${writer.identifier()}`,
    ];
    const table = rows.map((cells) => `| ${cells.join(' | ')} |`).toSpliced(1, 0, '| :-- | :-: | --: |');
    const blocks = [
      `## ${writer.sentence()}`,
      `1. ${one}\n   - ${inner}\n     - ${innermost}\n2. ${two}`,
      `\`\`\`python\n${code.join('\n')}\n\`\`\``,
      `3. ${three}`,
      table.join('\n'),
      `See [${link}](<${TARGET}>).`,
      writer.closing(),
    ];
    const outline = await user.record('outline');
    await user.ask(blocks.map((block) => `${block}\n\n`));
    const { reply } = await user.waitFor(
      (view) => code.every((line) => tidied(view.reply).includes(tidied(line))),
      { within: 'reaction' },
    );
    if (reply.includes('## ')) user.skip('the chat does not draw Markdown');
    const items = [
      { text: one, number: 1, depth: 1 },
      { text: inner, depth: 2 },
      { text: innermost, depth: 3 },
      { text: two, number: 2, depth: 1 },
      { text: three, number: 3, depth: 1 },
    ];
    return { drawn: await outline(), items, rows, code, link, reply: reply.replace(/[^\S\n]/g, ' ') };
  },
  judge({ drawn, items, rows, code, link, reply }) {
    const placeOf = ({ number, depth }: Omit<ReplyOutline['items'][number], 'text'>): string =>
      `${number === undefined ? 'no number' : `number ${number}`} at depth ${depth}`;
    const inLists = items.map((item) => {
      const found = drawn.items.find(({ text }) => text.startsWith(item.text ?? ''));
      return differs(
        'A list item has the wrong number or depth.',
        item.text,
        `"${item.text}": ${placeOf(item)}`,
        found && `"${item.text}": ${placeOf(found)}`,
      );
    });
    const lined = (all: readonly (readonly string[])[]): string =>
      all.map((cells) => cells.join(' | ')).join('\n');
    const target = drawn.links.find(({ text }) => text.includes(link ?? ''))?.target;
    // A link may lead through a page of the app's own.
    const hasTarget = [TARGET, encodeURIComponent(TARGET), TARGET.replace('(c)', '%28c%29')].some((form) =>
      target?.includes(form),
    );
    const lines = reply.split('\n');
    const changed = code.find((line) => !lines.some((each) => each.replace(/^\d+/, '').trimEnd() === line));
    return allOf(
      ...inLists,
      differs(
        'A table has the wrong cells.',
        rows[0]?.[0],
        lined(rows),
        lined(drawn.rows.slice(0, rows.length)) || undefined,
      ),
      changed !== undefined &&
        differs(
          'Code loses its whitespace.',
          changed.trim(),
          changed,
          lines.find((line) => tidied(line).includes(tidied(changed))),
        ),
      !hasTarget && differs('A link has the wrong target.', link, TARGET, target),
    );
  },
});

/** What a chat does not draw at all is no matter of structure. */
function differs(
  problem: string,
  near: string | undefined,
  expected: string,
  shown: string | undefined,
): Problem | false {
  return shown !== undefined && shown !== expected && { problem, near, expected, shown };
}
