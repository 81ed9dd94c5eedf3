import { createParser } from 'eventsource-parser';
import { ChatrigError, messageOf } from '../../../core/errors.ts';
import type { ModelTurn } from '../../../core/scenario/scenario.ts';
import { TurnRecorder } from './turn-recorder.ts';

/** A saved stream has no timing. This is about the pace of a fast model. */
const GAP_MS = 10;

/** Reads the saved body of a streamed reply, in any dialect. `path` is for error messages. */
export function turnFromSse(text: string, path: string): ModelTurn {
  const recorder = new TurnRecorder();
  const parser = createParser({ onEvent: ({ data }) => recorder.add(data, (index) => (index + 1) * GAP_MS) });
  let dataLine = 1;
  try {
    // The added blank line ends a last event that an editor trimmed.
    for (const [index, line] of [...text.split('\n'), ''].entries()) {
      if (line.startsWith('data')) dataLine = index + 1;
      parser.feed(`${line}\n`);
    }
    return recorder.turn();
  } catch (cause) {
    throw new ChatrigError('input', `${path}:${dataLine}: ${messageOf(cause).replace(/\.?$/, '.')}`, {
      hint: 'An .sse file is the whole body of one streamed Chat Completions, Responses or Messages reply.',
      cause,
    });
  }
}
