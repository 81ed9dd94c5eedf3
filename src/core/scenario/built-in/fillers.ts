import type { Scenario } from '../scenario.ts';
import { define, framed } from './define.ts';
import { times } from './writer.ts';

const GAP_MS = 40;

/**
 * The exchange at this place in a long thread. Each is a scenario of its own, so that its message
 * has a tag, and an app may send the model as little of the thread as it likes.
 */
export function threadFiller(index: number): Scenario {
  return define(`chatrig~thread-${index + 1}`, 'A short answer', (script, writer) =>
    script
      .user(`What about the ${writer.phrase()}?`)
      .emit(
        `${writer.opening()} **${writer.title()}** ${writer.verb()} \`${writer.identifier()}\`. ${writer.closing()}`,
      )
      // A frame shows the UI busy meanwhile. An app that loses a chunk which comes with the end loses only this.
      .wait(20, '\n')
      .packets('joined-end'),
  );
}

/** A reply that lasts about so long. Its first chunk has two paragraphs. */
export function backgroundReply(durationMs: number): Scenario {
  return define('chatrig~background', 'The reply in the chat that was left', (script, writer) => {
    const count = Math.max(1, Math.round(durationMs / GAP_MS));
    // A writer has only so many phrases.
    const sentences = times(Math.min(count, 500), () => `${writer.sentence()}\n\n`);
    return script.stream(framed(writer, [`${writer.paragraph(2)}\n\n`, ...sentences]), GAP_MS);
  });
}
