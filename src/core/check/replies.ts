import { times, type Writer } from '../scenario/built-in/writer.ts';
import type { Fault, Scenario, ThinkingForm, ToolCall } from '../scenario/scenario.ts';
import { ScenarioBuilder } from '../scenario/scenario-builder.ts';

/** A reply of short paragraphs, a chunk each, with the words that each is known by. */
export function paragraphs(writer: Writer, count: number): { chunks: string[]; marks: string[] } {
  const marks = times(count, () => writer.title());
  const chunks = marks.map((mark) => `${mark} ${writer.verb()} it.\n\n`);
  return { marks, chunks: [...chunks, writer.closing()] };
}

/** One sentence and a closing. */
export function shortReply(writer: Writer): string {
  return `${writer.sentence()} ${writer.closing()}`;
}

/** Blocks that renderers get wrong: nested lists, a table, and a fence inside a fence. It has no closing. */
export function structured(writer: Writer): string {
  const phrase = (): string => writer.phrase();
  return [
    `## ${writer.title()}`,
    `${writer.sentence()} The **${phrase()}** ${writer.verb()} \`${writer.identifier()}\` and the *${phrase()}*.`,
    `1. ${writer.title()}\n   - ${phrase()}\n     - ${phrase()}\n2. See the [${phrase()}](https://example.com/${writer.number()})`,
    `| ${writer.title()} | ${writer.title()} |\n| --- | --- |\n| ${phrase()} | ${writer.number()} |\n| ${phrase()} | ${writer.number()} |`,
    `\`\`\`\`markdown\n${phrase()}\n\`\`\`js\nlet ${writer.identifier()};\n\`\`\`\n${phrase()}\n\`\`\`\``,
    `> ${writer.sentence()}`,
  ].join('\n\n');
}

/** Lines that Markdown leaves as they are, though they look as if it would not. */
export function literals(writer: Writer): string {
  const snake = (): string => `${writer.phrase()} ${writer.verb()}`.replaceAll(' ', '_');
  return [
    `Set ${snake()} before ${snake()} runs.`,
    `It costs $${writer.number()} now and $${writer.number()} later.`,
    'Note that 2 * 3 * 4 is 24, that a < b and b > c, and that R&D gets 50% more.',
    'It takes ~5 ms in C++ and +3 ms in C#.',
    `Use \`List<${writer.typeName()}>\`, \`a*b*c\` and \`$HOME/$USER\` there.`,
    `\`\`\`python\ndef f(*args, **kwargs):\n    print("a\\n", $x, _y_)\n    return a<b & c>d\n\`\`\``,
    'مرحبا بالعالم',
    'שלום עולם',
    '你好，世界。こんにちは 안녕하세요',
    'Crème brûlée in Łódź, привет 👩‍👩‍👧 🇯🇵 👍🏽 done.',
  ].join('\n\n');
}

/** Pieces of one to `maxLength` code points, so that cuts fall inside tokens and joined emoji. */
export function cutAnywhere(writer: Writer, text: string, maxLength: number): string[] {
  const left = [...text];
  const pieces: string[] = [];
  while (left.length > 0) pieces.push(left.splice(0, 1 + (writer.number() % maxLength)).join(''));
  return pieces;
}

/** A reply that fails in this way. */
export function failing(writer: Writer, fault: Fault): Scenario {
  return new ScenarioBuilder('reply').stream(paragraphs(writer, 6).chunks, 20).fault(fault).build();
}

/** A reply that calls these tools at once, and then says a few words. */
export function calling(writer: Writer, ...calls: readonly ToolCall[]): Scenario {
  return new ScenarioBuilder('reply')
    .callTools(...calls)
    .emit(shortReply(writer))
    .build();
}

/** A reply that opens with lines of thinking, a chunk each. */
export function thinking(
  writer: Writer,
  lineCount: number,
  form?: ThinkingForm,
): { script: Scenario; thoughts: string[] } {
  const thoughts = times(lineCount, () => `${writer.title()} ${writer.verb()} it`);
  const script = new ScenarioBuilder('reply')
    .think(thoughts.map((thought) => `${thought}. `))
    .emit(shortReply(writer));
  return { script: (form ? script.thinkingAs(form) : script).build(), thoughts };
}

/** A reply with no text. */
export const EMPTY = new ScenarioBuilder('reply').emit('').build();
