import type { SentToolCall } from '../../../../core/ports/llm.ts';
import { Encoder, type Part } from '../encoder.ts';

/** Apps divide by the durations to show a speed. This one is a hundred tokens a second. */
const TOKEN_NS = 10_000_000;

export function isGenerate(path: string): boolean {
  return path.endsWith('/generate');
}

/** Streams one line of JSON an event. */
export class OllamaEncoder extends Encoder {
  override readonly contentType = 'application/x-ndjson';
  override readonly replyId = isGenerate(this.context.path) ? this.context.key : undefined;
  readonly #createdAt = new Date(this.context.createdAtSeconds * 1000).toISOString();

  append({ kind }: Part, content: string): string {
    if (kind === 'arguments') return '';
    return this.send(kind === 'text' ? this.#response(content) : this.#response('', content));
  }

  close(part: Part): string {
    return part.kind === 'arguments' ? this.send(this.#response('', '', [part.call])) : '';
  }

  finish(): string {
    return this.send({ ...this.#response(''), ...this.#done() });
  }

  override frame(data: string): string {
    return `${data}\n`;
  }

  whole(): object {
    return {
      ...this.#response(this.contentOf('text'), this.contentOf('thinking'), this.calls()),
      ...this.#done(),
    };
  }

  #response(text: string, thinking = '', calls: readonly SentToolCall[] = []): object {
    const { model, body, path } = this.context;
    const rest = {
      ...(thinking !== '' && body.think !== false && { thinking }),
      ...(calls.length > 0 && {
        tool_calls: calls.map((call) => ({
          id: call.id,
          function: {
            index: this.calls().indexOf(call),
            name: call.name,
            arguments: JSON.parse(call.argumentsJson),
          },
        })),
      }),
    };
    const said = isGenerate(path)
      ? { response: text, ...rest }
      : { message: { role: 'assistant', content: text, ...rest } };
    return { model, created_at: this.#createdAt, ...said, done: false };
  }

  #done(): object {
    const { input, output } = this.tokens();
    return {
      done: true,
      // Ollama has no word for a refusal.
      done_reason: this.context.ending === 'length' ? 'length' : 'stop',
      // A client sends these numbers back to continue, so they spell the reply's id.
      ...(this.replyId && { context: [...Buffer.from(this.replyId)] }),
      total_duration: (output + 2) * TOKEN_NS,
      load_duration: TOKEN_NS,
      prompt_eval_count: input,
      prompt_eval_duration: TOKEN_NS,
      eval_count: output,
      eval_duration: Math.max(output, 1) * TOKEN_NS,
    };
  }
}
