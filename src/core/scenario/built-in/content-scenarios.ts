import type { Scenario } from '../scenario.ts';
import { classBlock, fenced, functionLines } from './code.ts';
import { define, framed, proseReply } from './define.ts';
import { SOURCE_NAMES } from './workspace.ts';
import { regroup, times, type Writer } from './writer.ts';

/** A reply's opening and closing have ten words together, as each sentence has. */
function words(writer: Writer, wordCount: number, chunkCount: number): string[] {
  return proseReply(writer, wordCount / 10 - 1, chunkCount);
}

/** Each word in two chunks, as a model sends it. A placeholder stays whole. */
function tokens(writer: Writer, count: number): string[] {
  return words(writer, count / 2, count / 2).flatMap((word) => {
    const cut = word.includes('{{') ? word.length - 1 : word.length >> 1;
    return [word.slice(0, cut), word.slice(cut)];
  });
}

function proseSection(writer: Writer): string[] {
  const sentences = times(25, (index) => writer.sentence() + (index % 5 === 4 ? '\n\n' : ' '));
  return [`## ${writer.title()}\n\n`, ...sentences];
}

function richSection(writer: Writer): string[] {
  const item = (index: number): string[] => [
    `${index + 1}. **${writer.title()}** ${writer.verb()} the \`${writer.identifier()}\` and the *${writer.phrase()}*\n`,
    `   - ${writer.sentence()}\n`,
    `   - See the [${writer.phrase()}](https://example.com/${writer.number()})\n`,
  ];
  return [`## ${writer.title()}\n\n`, ...times(5, item).flat(), `\n> ${writer.sentence()}\n\n`, '---\n\n'];
}

function fileLink(writer: Writer, index: number): string {
  const path = `src/${SOURCE_NAMES[index % SOURCE_NAMES.length]}`;
  const line = 1 + 2 * Math.floor(index / SOURCE_NAMES.length);
  return `- [${path}](${path}#L${line}) ${writer.verb()} the ${writer.phrase()} for each ${writer.phrase()}\n`;
}

export const contentScenarios: readonly Scenario[] = [
  define('text-only', '100 words of prose in 9 chunks', (script, writer) =>
    script.stream(words(writer, 100, 9), 20),
  ),
  define('large-codeblock', 'One 50-line TypeScript block in 18 chunks', (script, writer) =>
    script.stream(framed(writer, regroup(classBlock(writer, 5), 18)), 20),
  ),
  define('many-small-chunks', '200 chunks of one word', (script, writer) =>
    script.stream(words(writer, 200, 200), 5),
  ),
  define('mixed-content', 'Headings, prose and two short code blocks in 10 chunks', (script, writer) => {
    const section = (): string[] => [
      `## ${writer.title()}\n\n`,
      `${writer.paragraph(2)}\n\n`,
      ...regroup(fenced(functionLines(writer)), 2),
      `${writer.sentence()}\n\n`,
    ];
    return script.stream(framed(writer, times(2, section).flat()), 20);
  }),
  define('many-codeblocks', '10 code blocks of 60 lines, a line a chunk', (script, writer) =>
    script.stream(framed(writer, times(10, () => classBlock(writer, 6)).flat()), 5),
  ),
  define('long-prose', '15 sections of 25 sentences, a sentence a chunk', (script, writer) =>
    script.stream(framed(writer, times(15, () => proseSection(writer)).flat()), 8),
  ),
  define('rich-markdown', '6 sections of nested lists with bold, links, quotes and rules', (script, writer) =>
    script.stream(framed(writer, times(6, () => richSection(writer)).flat()), 10),
  ),
  define('giant-codeblock', 'One block of 40 classes in 400 chunks', (script, writer) =>
    script.stream(framed(writer, classBlock(writer, 40)), 5),
  ),
  define('rapid-stream', '1,000 chunks of one word, 2 ms apart', (script, writer) =>
    script.stream(words(writer, 1000, 1000), 2),
  ),
  define(
    'token-stream',
    '2,000 tokens of prose, most of them after code and lists that come at once',
    (script, writer) => {
      // Each ends in a word, as the other chunks do, so that the scenario can be abridged anywhere.
      const heavy = times(
        2,
        () => `\n\n${classBlock(writer, 3).join('')}${richSection(writer).join('')}${writer.sentence()} `,
      );
      return script.stream(tokens(writer, 2000).toSpliced(200, 0, ...heavy), 2);
    },
  ),
  define('token-thinking', '3,000 tokens of thinking, then a short answer', (script, writer) =>
    script.think(tokens(writer, 3000), 1).stream(words(writer, 40, 4), 15),
  ),
  define('file-links', '32 links to lines of workspace files', (script, writer) => {
    const links = times(32, (index) => fileLink(writer, index));
    return script.stream(framed(writer, links), 12);
  }),
];
