import type { SentToolCall } from '../../../../core/ports/llm.ts';
import { Encoder, type Part } from '../encoder.ts';
import { customInputOf } from '../tools.ts';

const CHUNK_END = ',"logprobs":null,"finish_reason":null}],"usage":null}\n\n';
const UNFILTERED = Object.fromEntries(
  ['hate', 'self_harm', 'sexual', 'violence'].map((harm) => [harm, { filtered: false, severity: 'safe' }]),
);
/** Azure opens a stream with its filter's verdict on the prompt, in a chunk with no choice. */
const AZURE_OPENING = {
  id: '',
  object: '',
  created: 0,
  model: '',
  choices: [],
  prompt_filter_results: [{ prompt_index: 0, content_filter_results: UNFILTERED }],
};

export class ChatCompletionsEncoder extends Encoder {
  /** What stands before the delta in every chunk, serialised once. */
  readonly #chunkStart = `data: ${JSON.stringify(this.#head()).slice(0, -1)},"choices":[{"index":0,"delta":`;
  /** The field of a delta that holds text. */
  readonly #textField = this.context.ending === 'refusal' ? 'refusal' : 'content';
  readonly #thinkingField = this.context.thinkingAs === 'reasoning' ? 'reasoning' : 'reasoning_content';
  protected override readonly isWidelyServed = true;
  #callIndex = -1;
  #isCustomCall = false;

  override start(): string {
    const { headers, query, isCopilot } = this.context;
    const isAzure = !isCopilot && ('api-key' in headers || query.has('api-version'));
    const opening = isAzure || this.has('empty-choices') ? this.send(AZURE_OPENING) : '';
    return opening + this.#delta({ role: 'assistant', content: '', refusal: null });
  }

  protected override filler(): string {
    const noChoice = this.has('empty-choices') ? this.send({ ...this.#head(), choices: [] }) : '';
    return noChoice + (this.has('empty-deltas') ? this.#delta({}) + this.#delta({ content: null }) : '');
  }

  override open(part: Part): string {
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
      this.context.isCopilot ? { cot_summary: content } : { content: null, [this.#thinkingField]: content },
    );
  }

  /** Copilot keeps its thinking block open until it gets an id. */
  close({ kind }: Part): string {
    return kind === 'thinking' && this.context.isCopilot
      ? this.#delta({ cot_id: `cot_${this.context.nonce}` })
      : '';
  }

  finish(): string {
    const finish = [{ index: 0, delta: {}, logprobs: null, finish_reason: this.#finishReason() }];
    const chunk = (choices: object[], usage: object | null) => this.send({ ...this.#head(), choices, usage });
    const options = this.context.body.stream_options as { include_usage?: unknown } | null | undefined;
    // A chunk with no choice breaks clients that did not ask for one, so those get the usage with the finish.
    const last =
      options?.include_usage === true || this.has('usage-chunk')
        ? chunk(finish, null) + chunk([], this.#usage())
        : chunk(finish, this.#usage());
    return last + this.frame('[DONE]');
  }

  whole(): object {
    const [text, thinking, calls] = [this.contentOf('text'), this.contentOf('thinking'), this.calls()];
    const message = {
      role: 'assistant',
      content: null,
      refusal: null,
      [this.#textField]: calls.length > 0 && text === '' ? null : text,
      annotations: [],
      ...(thinking !== '' && { [this.#thinkingField]: thinking }),
      ...(calls.length > 0 && { tool_calls: calls.map((call) => this.#toolCall(call, call.argumentsJson)) }),
    };
    const choices = [{ index: 0, message, logprobs: null, finish_reason: this.#finishReason() }];
    return { ...this.#head('chat.completion'), choices, usage: this.#usage() };
  }

  #head(object = 'chat.completion.chunk'): object {
    const { nonce, createdAtSeconds: created, model } = this.context;
    return { id: `chatcmpl-${nonce}`, object, created, model, system_fingerprint: 'fp_chatrig' };
  }

  #delta(delta: object): string {
    return this.#chunkStart + JSON.stringify(delta) + CHUNK_END;
  }

  /** A custom tool's input is no fragment of JSON, so it comes whole. */
  #toolCall(call: SentToolCall, argumentsJson: string): object {
    const { id, name } = call;
    const input = customInputOf(call, this.context.tools);
    return input === undefined
      ? { id, type: 'function', function: { name, arguments: argumentsJson } }
      : { id, type: 'custom', custom: { name, input } };
  }

  #finishReason(): string {
    if (this.context.ending === 'length') return 'length';
    return this.#callIndex >= 0 ? 'tool_calls' : 'stop';
  }

  #usage(): object {
    const { input, output, thinking } = this.tokens();
    return {
      prompt_tokens: input,
      completion_tokens: output,
      total_tokens: input + output,
      prompt_tokens_details: { cached_tokens: 0 },
      completion_tokens_details: { reasoning_tokens: thinking },
      prompt_cache_hit_tokens: 0,
      prompt_cache_miss_tokens: input,
    };
  }
}
