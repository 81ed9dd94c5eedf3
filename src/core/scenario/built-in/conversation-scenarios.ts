import type { Scenario } from '../scenario.ts';
import { classBlock } from './code.ts';
import { define, framed, proseReply } from './define.ts';
import { read } from './workspace.ts';
import { times, type Writer } from './writer.ts';

function thoughts(writer: Writer): string[] {
  return times(5, (index) => `${index === 0 ? writer.opening() : writer.sentence()} `);
}

function question(writer: Writer): string {
  return `What about the ${writer.phrase()}?`;
}

function rotatingAnswer(writer: Writer, index: number): string[] {
  if (index % 3 === 0) return framed(writer, classBlock(writer, 1));
  if (index % 3 === 2) return proseReply(writer, 8, 10);
  const items = times(6, () => `- **${writer.title()}**: ${writer.sentence()}\n`);
  return framed(writer, items);
}

export const conversationScenarios: readonly Scenario[] = [
  define('thinking-response', '5 chunks of thinking, then prose', (script, writer) =>
    script.think(thoughts(writer), 15).stream(proseReply(writer, 6, 9), 15),
  ),
  define(
    'multi-turn-user',
    'A file read and three answers to two follow-ups, one with thinking',
    (script, writer) =>
      script
        .callTools(read('cart.ts'))
        .stream(proseReply(writer, 4, 6), 15)
        .user(question(writer))
        .think(thoughts(writer), 15)
        .stream(proseReply(writer, 4, 6), 15)
        .user(question(writer))
        .stream(proseReply(writer, 4, 6), 15),
  ),
  define(
    'long-conversation',
    '10 questions and answers that rotate code, lists and prose',
    (script, writer) => {
      for (let index = 0; index < 10; index++) {
        if (index > 0) script.user(question(writer));
        script.stream(rotatingAnswer(writer, index), 12);
      }
      return script;
    },
  ),
];
