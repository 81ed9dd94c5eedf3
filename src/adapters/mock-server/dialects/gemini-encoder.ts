import { z } from 'zod';
import type { Refusal } from '../../../core/responder/reply.ts';
import { camelCased } from './content.ts';
import type { Encoder, ReplyContext } from './dialect.ts';
import { geminiErrorBody } from './error-bodies.ts';
import { type Part, Parts, type PartWriter } from './parts.ts';

const FINISH_REASONS = { length: 'MAX_TOKENS', refusal: 'SAFETY' };
const asksForThoughts = camelCased({
  generationConfig: camelCased({ thinkingConfig: camelCased({ includeThoughts: z.literal(true) }) }),
});

/** Streams server-sent events for `alt=sse`, and otherwise the items of one JSON array. */
export class GeminiEncoder implements Encoder, PartWriter {
  readonly parts = new Parts(this);
  readonly contentType: string | undefined;
  readonly #context: ReplyContext;
  /** A client that did not ask for thoughts would show them as text. */
  readonly #showsThoughts: boolean;
  #frameCount = 0;

  constructor(context: ReplyContext) {
    this.#context = context;
    this.#showsThoughts = asksForThoughts.safeParse(context.body).success;
    this.contentType = context.query.get('alt') === 'sse' ? undefined : 'application/json';
  }

  start(): string {
    return this.contentType ? '[' : '';
  }

  open(): string {
    return '';
  }

  append(part: Part, content: string): string {
    return part.kind === 'arguments' ? '' : this.#chunk({ ...part, content });
  }

  close(part: Part): string {
    return part.kind === 'arguments' ? this.#chunk(part) : '';
  }

  end(): string {
    return this.parts.close() + this.#last(this.#response([], true));
  }

  fail(error: Refusal): string {
    return this.#last(geminiErrorBody(error));
  }

  frame(data: string): string {
    if (!this.contentType) return `data: ${data}\r\n\r\n`;
    return this.#frameCount++ === 0 ? data : `,\r\n${data}`;
  }

  whole(): object {
    return this.#response(
      this.parts.all.flatMap((part) => this.#partsOf(part)),
      true,
    );
  }

  #last(data: object): string {
    return this.frame(JSON.stringify(data)) + (this.contentType ? ']' : '');
  }

  #chunk(part: Part): string {
    const parts = this.#partsOf(part);
    return parts.length === 0 ? '' : this.frame(JSON.stringify(this.#response(parts, false)));
  }

  #partsOf(part: Part): object[] {
    if (part.kind === 'arguments') {
      const { id, name, argumentsJson } = part.call;
      const thoughtSignature = btoa(`chatrig:${this.#context.nonce}`);
      return [{ functionCall: { id, name, args: JSON.parse(argumentsJson) }, thoughtSignature }];
    }
    if (part.kind === 'text') return [{ text: part.content }];
    return this.#showsThoughts ? [{ text: part.content, thought: true }] : [];
  }

  #response(parts: readonly object[], isLast: boolean): object {
    const { nonce, model, inputTokens, ending } = this.#context;
    const { total, thinking } = isLast ? this.parts.outputTokens() : { total: 0, thinking: 0 };
    // Google's chat class drops a reply from its history if any of its chunks has no part.
    const content = { role: 'model', parts: parts.length > 0 ? parts : [{ text: '' }] };
    return {
      candidates: [
        { content, ...(isLast && { finishReason: ending ? FINISH_REASONS[ending] : 'STOP' }), index: 0 },
      ],
      usageMetadata: {
        promptTokenCount: inputTokens,
        ...(isLast && { candidatesTokenCount: total - thinking, thoughtsTokenCount: thinking }),
        totalTokenCount: inputTokens + total,
      },
      modelVersion: model,
      responseId: nonce,
    };
  }
}
