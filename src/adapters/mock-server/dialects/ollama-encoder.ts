import type { SentToolCall } from '../../../core/ports/llm.ts';
import type { Refusal } from '../../../core/responder/reply.ts';
import type { Encoder, ReplyContext } from './dialect.ts';
import { ollamaErrorBody } from './error-bodies.ts';
import { type Part, Parts, type PartWriter } from './parts.ts';

/** Apps divide by the durations to show a speed. This one is a hundred tokens a second. */
const TOKEN_NS = 10_000_000;

export function isGenerate(path: string): boolean {
  return path.endsWith('/generate');
}

/** Streams one line of JSON an event. */
export class OllamaEncoder implements Encoder, PartWriter {
  readonly parts = new Parts(this);
  readonly contentType = 'application/x-ndjson';
  readonly replyId: string | undefined;
  readonly #context: ReplyContext;
  readonly #createdAt: string;

  constructor(context: ReplyContext) {
    this.#context = context;
    this.#createdAt = new Date(context.createdAtSeconds * 1000).toISOString();
    this.replyId = isGenerate(context.path) ? context.nonce : undefined;
  }

  start(): string {
    return '';
  }

  open(): string {
    return '';
  }

  append({ kind }: Part, content: string): string {
    if (kind === 'arguments') return '';
    return this.#line(kind === 'text' ? this.#response(content) : this.#response('', content));
  }

  close(part: Part): string {
    return part.kind === 'arguments' ? this.#line(this.#response('', '', [part.call])) : '';
  }

  end(): string {
    return this.parts.close() + this.#line({ ...this.#response(''), ...this.#done() });
  }

  fail(error: Refusal): string {
    return this.#line(ollamaErrorBody(error));
  }

  frame(data: string): string {
    return `${data}\n`;
  }

  whole(): object {
    const { parts } = this;
    return {
      ...this.#response(parts.contentOf('text'), parts.contentOf('thinking'), parts.calls()),
      ...this.#done(),
    };
  }

  #line(data: object): string {
    return this.frame(JSON.stringify(data));
  }

  #response(text: string, thinking = '', calls: readonly SentToolCall[] = []): object {
    const { model, body, path } = this.#context;
    const rest = {
      ...(thinking !== '' && body.think !== false && { thinking }),
      ...(calls.length > 0 && {
        tool_calls: calls.map((call) => ({
          id: call.id,
          function: {
            index: this.parts.calls().indexOf(call),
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
    const { inputTokens, ending } = this.#context;
    const { total } = this.parts.outputTokens();
    return {
      done: true,
      // Ollama has no word for a refusal.
      done_reason: ending === 'length' ? 'length' : 'stop',
      // A client sends these numbers back to continue, so they spell the reply's id.
      ...(this.replyId && { context: [...Buffer.from(this.replyId)] }),
      total_duration: (total + 2) * TOKEN_NS,
      load_duration: TOKEN_NS,
      prompt_eval_count: inputTokens,
      prompt_eval_duration: TOKEN_NS,
      eval_count: total,
      eval_duration: Math.max(total, 1) * TOKEN_NS,
    };
  }
}
