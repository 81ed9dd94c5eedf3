import type { Refusal } from '../../../../core/responder/reply.ts';
import { Encoder, type Part } from '../encoder.ts';

const TOPICS = { text: 'text', thinking: 'reasoning', arguments: 'tool-input' };
const FINISH_REASONS = { length: 'length', refusal: 'content-filter' };

/** The events are the stream parts of the AI SDK's language model specification. */
export class GatewayEncoder extends Encoder {
  override start(): string {
    const { nonce, model: modelId, createdAtSeconds } = this.context;
    const timestamp = new Date(createdAtSeconds * 1000);
    return (
      this.send({ type: 'stream-start', warnings: [] }) +
      this.send({ type: 'response-metadata', id: `gen_${nonce}`, modelId, timestamp })
    );
  }

  override open(part: Part): string {
    return this.#event(part, 'start', part.kind === 'arguments' ? { toolName: part.call.name } : {});
  }

  append(part: Part, delta: string): string {
    return this.#event(part, 'delta', { delta });
  }

  close(part: Part): string {
    return this.#event(part, 'end', {}) + (part.kind === 'arguments' ? this.send(wholePart(part)) : '');
  }

  finish(): string {
    return this.send({ type: 'finish', ...this.#outcome() });
  }

  override fail(error: Refusal): string {
    return this.send({ type: 'error', ...this.context.errorBody(error) });
  }

  whole(): object {
    return { content: this.parts.map(wholePart), ...this.#outcome(), warnings: [] };
  }

  #event(part: Part, stage: string, fields: object): string {
    const id = part.kind === 'arguments' ? part.call.id : `${this.context.nonce}-${part.index}`;
    return this.send({ type: `${TOPICS[part.kind]}-${stage}`, id, ...fields });
  }

  #outcome(): object {
    const { ending, headers } = this.context;
    const { input, output, thinking } = this.tokens();
    const usual = this.calls().length > 0 ? 'tool-calls' : 'stop';
    const reason = ending ? FINISH_REASONS[ending] : usual;
    // AI SDK 5 has this version.
    if (headers['ai-language-model-specification-version'] === '2')
      return {
        finishReason: reason,
        usage: {
          inputTokens: input,
          outputTokens: output,
          totalTokens: input + output,
          reasoningTokens: thinking,
        },
      };
    return {
      finishReason: { unified: reason, raw: reason },
      usage: {
        inputTokens: { total: input, noCache: input, cacheRead: 0, cacheWrite: 0 },
        outputTokens: { total: output, text: output - thinking, reasoning: thinking },
      },
    };
  }
}

function wholePart(part: Part): object {
  return part.kind === 'arguments'
    ? { type: 'tool-call', toolCallId: part.call.id, toolName: part.call.name, input: part.content }
    : { type: TOPICS[part.kind], text: part.content };
}
