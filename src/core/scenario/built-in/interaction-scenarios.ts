import type { Scenario } from '../scenario.ts';
import type { UserAction } from '../user-actions.ts';
import { define, framed, proseReply } from './define.ts';
import { times, type Writer } from './writer.ts';

const HISTORY_MESSAGES = 20;

/** Short paragraphs, one a chunk, so that the reply soon grows taller than the window. */
function paragraphs(writer: Writer, count: number): string[] {
  return framed(
    writer,
    times(count, () => `${writer.sentence()}\n\n`),
  );
}

function whileStreaming(
  id: string,
  description: string,
  interaction: UserAction['kind'],
  count: number,
): Scenario {
  return define(id, description, (script, writer) => script.stream(paragraphs(writer, count), 60), {
    interaction,
  });
}

export const interactionScenarios: readonly Scenario[] = [
  whileStreaming('type-while-streaming', 'The user types a follow-up while 50 paragraphs stream', 'type', 50),
  whileStreaming('scroll-while-streaming', 'The user scrolls up while 80 paragraphs stream', 'scroll-up', 80),
  whileStreaming('stop-while-streaming', 'The user presses Stop early in a long reply', 'stop', 200),
  define('long-thinking', '150 chunks of thinking, then prose', (script, writer) =>
    script
      .think(
        times(
          150,
          (index) => `${index === 0 ? writer.opening() : writer.sentence()}${index % 5 === 4 ? '\n\n' : ' '}`,
        ),
        15,
      )
      .stream(proseReply(writer, 6, 9), 15),
  ),
  define(
    'long-history',
    `Prose that streams in after ${HISTORY_MESSAGES} unmeasured answers`,
    (script, writer) => {
      for (let index = 0; index < HISTORY_MESSAGES; index += 1) {
        const answer = times(3, () => `${writer.paragraph(4)}\n\n`);
        script.emit(framed(writer, answer).join('')).user(`And the ${writer.phrase()}?`);
      }
      return script.stream(proseReply(writer, 10, 40), 15);
    },
    { unmeasuredMessages: HISTORY_MESSAGES },
  ),
];

export const threadScenarios: readonly Scenario[] = [
  define(
    'type-in-long-thread',
    'The user types during a slow reply, after 200 messages',
    (script, writer) => script.stream(proseReply(writer, 9, 20), 120),
    { interaction: 'type', chat: { kind: 'long', messages: 200 } },
  ),
  define(
    'reopen-long-chat',
    'A chat of 100 messages is opened again, and continued',
    (script, writer) => script.stream(proseReply(writer, 4, 9), 20),
    { chat: { kind: 'reopened', messages: 100 } },
  ),
  define(
    'two-chats',
    '40 paragraphs stream while another chat has a reply under way',
    (script, writer) => script.stream(paragraphs(writer, 40), 40),
    { chat: { kind: 'second' } },
  ),
];
