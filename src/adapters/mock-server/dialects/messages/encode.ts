import type { Refusal } from '../../../../core/responder/reply.ts';
import { Encoder, type Part, sseEvent } from '../encoder.ts';
import { signatureOf } from '../signature.ts';

const NO_CACHE = { cache_creation_input_tokens: 0, cache_read_input_tokens: 0 };

export class MessagesEncoder extends Encoder {
  protected override readonly isWidelyServed = true;

  override start(): string {
    return event('message_start', { message: this.#message() }) + event('ping', {});
  }

  protected override filler(): string {
    return this.has('comments') ? event('ping', {}) : '';
  }

  override open(part: Part): string {
    return event('content_block_start', { index: part.index, content_block: this.#block(part, false) });
  }

  append({ kind, index }: Part, content: string): string {
    const delta =
      kind === 'arguments'
        ? { type: 'input_json_delta', partial_json: content }
        : { type: `${kind}_delta`, [kind]: content };
    return event('content_block_delta', { index, delta });
  }

  close({ kind, index }: Part): string {
    const signing =
      kind === 'thinking'
        ? event('content_block_delta', {
            index,
            delta: { type: 'signature_delta', signature: signatureOf(this.context.nonce) },
          })
        : '';
    return signing + event('content_block_stop', { index });
  }

  finish(): string {
    return event('message_delta', { delta: this.#stop(), usage: this.#usage() }) + event('message_stop', {});
  }

  override fail(error: Refusal): string {
    return event('error', this.context.errorBody(error));
  }

  override frame(data: string): string {
    return sseEvent(data, 'content_block_delta');
  }

  whole(): object {
    const message = this.#message();
    const content = this.parts.map((part) => this.#block(part, true));
    return { ...message, content, ...this.#stop(), usage: { ...message.usage, ...this.#usage() } };
  }

  #message(): { usage: object; [key: string]: unknown } {
    const { nonce, model, inputTokens } = this.context;
    return {
      id: `msg_${nonce}`,
      type: 'message',
      role: 'assistant',
      model,
      content: [],
      stop_reason: null,
      stop_sequence: null,
      stop_details: null,
      usage: {
        input_tokens: inputTokens,
        ...NO_CACHE,
        cache_creation: { ephemeral_5m_input_tokens: 0, ephemeral_1h_input_tokens: 0 },
        output_tokens: 0,
        service_tier: 'standard',
        inference_geo: 'not_available',
      },
    };
  }

  #block(part: Part, isDone: boolean): object {
    if (part.kind === 'arguments') {
      const { id, name, argumentsJson } = part.call;
      return {
        type: 'tool_use',
        id,
        name,
        input: isDone ? JSON.parse(argumentsJson) : {},
        caller: { type: 'direct' },
      };
    }
    if (part.kind === 'text') return { type: 'text', text: part.content };
    return {
      type: 'thinking',
      thinking: part.content,
      signature: isDone ? signatureOf(this.context.nonce) : '',
    };
  }

  #stop(): object {
    const { ending } = this.context;
    const usual = this.calls().length > 0 ? 'tool_use' : 'end_turn';
    return {
      stop_reason: ending === 'length' ? 'max_tokens' : (ending ?? usual),
      stop_sequence: null,
      stop_details: ending === 'refusal' ? { type: 'refusal', category: null, explanation: null } : null,
    };
  }

  #usage(): object {
    const { input, output, thinking } = this.tokens();
    return {
      input_tokens: input,
      ...NO_CACHE,
      output_tokens: output,
      output_tokens_details: { thinking_tokens: thinking },
    };
  }
}

function event(type: string, fields: object): string {
  return sseEvent(JSON.stringify({ type, ...fields }), type);
}
