import type { SentToolCall } from '../../../core/ports/llm.ts';
import type { Refusal } from '../../../core/responder/reply.ts';
import { type Encoder, type ReplyContext, sseEvent } from './dialect.ts';
import { openAiErrorBody } from './error-bodies.ts';
import { type Part, Parts, type PartWriter } from './parts.ts';
import { customInputOf } from './tools.ts';

const CHUNK_END = ',"logprobs":null,"finish_reason":null}],"usage":null}\n\n';

export class ChatCompletionsEncoder implements Encoder, PartWriter {
  readonly parts = new Parts(this);
  readonly #context: ReplyContext;
  readonly #wantsUsageChunk: boolean;
  /** What stands before the delta in every chunk, serialised once. */
  readonly #chunkStart: string;
  /** The field of a delta that holds text. */
  readonly #textField: string;
  #callIndex = -1;
  #isCustomCall = false;

  constructor(context: ReplyContext) {
    const options = context.body.stream_options as { include_usage?: unknown } | null | undefined;
    this.#context = context;
    this.#wantsUsageChunk = options?.include_usage === true;
    this.#textField = context.ending === 'refusal' ? 'refusal' : 'content';
    const head = JSON.stringify(this.#head('chat.completion.chunk')).slice(0, -1);
    this.#chunkStart = `data: ${head},"choices":[{"index":0,"delta":`;
  }

  start(): string {
    return this.#delta({ role: 'assistant', content: '', refusal: null });
  }

  open(part: Part): string {
    if (part.kind !== 'arguments') return '';
    const call = this.#toolCall(part.call, '');
    this.#isCustomCall = 'custom' in call;
    return this.#delta({ tool_calls: [{ index: ++this.#callIndex, ...call }] });
  }

  append({ kind }: Part, content: string): string {
    // Most chunks are text, and a string is serialised much faster than an object.
    if (kind === 'text')
      return `${this.#chunkStart}{"${this.#textField}":${JSON.stringify(content)}}${CHUNK_END}`;
    if (kind === 'arguments') {
      if (this.#isCustomCall) return '';
      return this.#delta({ tool_calls: [{ index: this.#callIndex, function: { arguments: content } }] });
    }
    return this.#delta(
      this.#context.isCopilot ? { cot_summary: content } : { content: null, reasoning_content: content },
    );
  }

  /** Copilot keeps its thinking block open until it gets an id. */
  close({ kind }: Part): string {
    return kind === 'thinking' && this.#context.isCopilot
      ? this.#delta({ cot_id: `cot_${this.#context.nonce}` })
      : '';
  }

  end(): string {
    const finish = [{ index: 0, delta: {}, logprobs: null, finish_reason: this.#finishReason() }];
    const chunk = (choices: object[], usage: object | null): string =>
      sseEvent(JSON.stringify({ ...this.#head('chat.completion.chunk'), choices, usage }));
    // A chunk with no choice breaks clients that did not ask for one, so those get the usage with the finish.
    const last = this.#wantsUsageChunk
      ? chunk(finish, null) + chunk([], this.#usage())
      : chunk(finish, this.#usage());
    return this.parts.close() + last + sseEvent('[DONE]');
  }

  fail(error: Refusal): string {
    return sseEvent(JSON.stringify(openAiErrorBody(error)));
  }

  frame(data: string): string {
    return sseEvent(data);
  }

  whole(): object {
    const [text, thinking, calls] = [
      this.parts.contentOf('text'),
      this.parts.contentOf('thinking'),
      this.parts.calls(),
    ];
    const message = {
      role: 'assistant',
      content: null,
      refusal: null,
      [this.#textField]: calls.length > 0 && text === '' ? null : text,
      annotations: [],
      ...(thinking !== '' && { reasoning_content: thinking }),
      ...(calls.length > 0 && { tool_calls: calls.map((call) => this.#toolCall(call, call.argumentsJson)) }),
    };
    const choices = [{ index: 0, message, logprobs: null, finish_reason: this.#finishReason() }];
    return { ...this.#head('chat.completion'), choices, usage: this.#usage() };
  }

  #head(object: string): object {
    const { nonce, createdAtSeconds: created, model } = this.#context;
    return { id: `chatcmpl-${nonce}`, object, created, model, system_fingerprint: 'fp_chatrig' };
  }

  #delta(delta: object): string {
    return this.#chunkStart + JSON.stringify(delta) + CHUNK_END;
  }

  /** A custom tool's input is no fragment of JSON, so it comes whole. */
  #toolCall(call: SentToolCall, argumentsJson: string): object {
    const { id, name } = call;
    const input = customInputOf(call, this.#context.tools);
    return input === undefined
      ? { id, type: 'function', function: { name, arguments: argumentsJson } }
      : { id, type: 'custom', custom: { name, input } };
  }

  #finishReason(): string {
    if (this.#context.ending === 'length') return 'length';
    return this.#callIndex >= 0 ? 'tool_calls' : 'stop';
  }

  #usage(): object {
    const { inputTokens } = this.#context;
    const { total, thinking } = this.parts.outputTokens();
    return {
      prompt_tokens: inputTokens,
      completion_tokens: total,
      total_tokens: inputTokens + total,
      prompt_tokens_details: { cached_tokens: 0 },
      completion_tokens_details: { reasoning_tokens: thinking },
      prompt_cache_hit_tokens: 0,
      prompt_cache_miss_tokens: inputTokens,
    };
  }
}
