import { createParser } from 'eventsource-parser';
import { attempt, ChatrigError, messageOf } from '../../../core/errors.ts';
import type { ModelTurn } from '../../../core/scenario/scenario.ts';
import { TurnRecorder } from './turn-recorder.ts';

/** A saved stream has no timing. This is about the pace of a fast model. */
const GAP_MS = 10;
const FIELD = /^(?:(?:data|event|id|retry)(?::|$)|:|$)/;

/** Reads the saved body of a streamed reply, in any dialect. `path` is for error messages. */
export function turnFromSse(text: string, path: string): ModelTurn {
  const recorder = new TurnRecorder();
  const parser = createParser({ onEvent: ({ data }) => recorder.add(data, (index) => (index + 1) * GAP_MS) });
  let atLine = 1;
  let hasBegun = false;
  let isInEvent = false;
  try {
    // The added blank line ends a last event that an editor trimmed.
    for (const [index, untrimmed] of [...text.split('\n'), ''].entries()) {
      const line = untrimmed.trim();
      const isData = line.startsWith('data:');
      // Headers may come first. Later, a line that a client would pass over is a lost chunk.
      const isStray = !FIELD.test(line) && (hasBegun || /^\W*data\s*:|^\{/i.test(line));
      if (isData || isStray) atLine = index + 1;
      if (isStray) throw new Error('this line does not start with "data:", "event:", "id:" or "retry:"');
      // A stream that was copied from a terminal or DevTools may have lost its blank lines.
      const isWhole: boolean = isData && !isInEvent && isWholeData(line.slice('data:'.length).trim());
      parser.feed(isWhole ? `${line}\n\n` : `${line}\n`);
      hasBegun ||= isData;
      isInEvent = line !== '' && !isWhole && (isInEvent || isData);
    }
    return recorder.turn();
  } catch (cause) {
    throw new ChatrigError('input', `${path}:${atLine}: ${messageOf(cause).replace(/\.?$/, '.')}`, {
      hint: 'An .sse file is the whole body of one streamed Chat Completions, Responses, Messages or Gemini reply.',
      cause,
    });
  }
}

function isWholeData(data: string): boolean {
  return data === '[DONE]' || typeof attempt(() => JSON.parse(data)) === 'object';
}
