import { z } from 'zod';
import type { Refusal } from '../../../../core/responder/reply.ts';
import { Encoder, EVENT_STREAM, type Part } from '../encoder.ts';
import { signatureOf } from '../signature.ts';
import { camelCased } from './decode.ts';

const FINISH_REASONS = { length: 'MAX_TOKENS', refusal: 'SAFETY' };
const asksForThoughts = camelCased({
  generationConfig: camelCased({ thinkingConfig: camelCased({ includeThoughts: z.literal(true) }) }),
});

/** Streams server-sent events for `alt=sse`, and otherwise the items of one JSON array. */
export class GeminiEncoder extends Encoder {
  readonly #isArray = this.context.query.get('alt') !== 'sse';
  override readonly contentType = this.#isArray ? 'application/json' : EVENT_STREAM;
  /** A client that did not ask for thoughts would show them as text. */
  readonly #showsThoughts = asksForThoughts.safeParse(this.context.body).success;
  #frameCount = 0;

  override start(): string {
    return this.#isArray ? '[' : '';
  }

  append(part: Part, content: string): string {
    return part.kind === 'arguments' ? '' : this.#chunk({ ...part, content });
  }

  close(part: Part): string {
    return part.kind === 'arguments' ? this.#chunk(part) : '';
  }

  finish(): string {
    return this.#last(this.#response([], true));
  }

  override fail(error: Refusal): string {
    return this.#last(this.context.errorBody(error));
  }

  override frame(data: string): string {
    if (!this.#isArray) return `data: ${data}\r\n\r\n`;
    return this.#frameCount++ === 0 ? data : `,\r\n${data}`;
  }

  whole(): object {
    return this.#response(
      this.parts.flatMap((part) => this.#partsOf(part)),
      true,
    );
  }

  #last(data: object): string {
    return this.send(data) + (this.#isArray ? ']' : '');
  }

  #chunk(part: Part): string {
    const parts = this.#partsOf(part);
    return parts.length === 0 ? '' : this.send(this.#response(parts, false));
  }

  #partsOf(part: Part): object[] {
    if (part.kind === 'arguments') {
      const { id, name, argumentsJson } = part.call;
      const thoughtSignature = signatureOf(this.context.nonce);
      return [{ functionCall: { id, name, args: JSON.parse(argumentsJson) }, thoughtSignature }];
    }
    if (part.kind === 'text') return [{ text: part.content }];
    return this.#showsThoughts ? [{ text: part.content, thought: true }] : [];
  }

  #response(parts: readonly object[], isLast: boolean): object {
    const { nonce, model, inputTokens, ending } = this.context;
    const { output, thinking } = isLast ? this.tokens() : { output: 0, thinking: 0 };
    // Google's chat class drops a reply from its history if any of its chunks has no part.
    const content = { role: 'model', parts: parts.length > 0 ? parts : [{ text: '' }] };
    return {
      candidates: [
        { content, ...(isLast && { finishReason: ending ? FINISH_REASONS[ending] : 'STOP' }), index: 0 },
      ],
      usageMetadata: {
        promptTokenCount: inputTokens,
        ...(isLast && { candidatesTokenCount: output - thinking, thoughtsTokenCount: thinking }),
        totalTokenCount: inputTokens + output,
      },
      modelVersion: model,
      responseId: nonce,
    };
  }
}
