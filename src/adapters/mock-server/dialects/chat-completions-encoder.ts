import type { SentToolCall } from '../../../core/ports/llm.ts';
import type { ArgumentsEvent, ReplyEvent } from '../../../core/scenario/reply.ts';
import { type Encoder, estimateTokens, type ReplyContext, sseEvent } from './dialect.ts';

export class ChatCompletionsEncoder implements Encoder {
  readonly #context: ReplyContext;
  readonly #wantsUsageChunk: boolean;
  /** What stands before and after the delta in every chunk, serialised once. */
  readonly #chunkStart: string;
  readonly #chunkEnd: string;
  readonly #calls: SentToolCall[] = [];
  #text = '';
  #thinking = '';
  #isThinking = false;

  constructor(context: ReplyContext) {
    const options = context.body.stream_options as { include_usage?: unknown } | null | undefined;
    this.#context = context;
    this.#wantsUsageChunk = options?.include_usage === true;
    const head = JSON.stringify(this.#head('chat.completion.chunk')).slice(0, -1);
    this.#chunkStart = `data: ${head},"choices":[{"index":0,"delta":`;
    this.#chunkEnd = `,"logprobs":null,"finish_reason":null}]${this.#wantsUsageChunk ? ',"usage":null' : ''}}\n\n`;
  }

  start(): string {
    return this.#delta({ role: 'assistant', content: '', refusal: null });
  }

  push(event: ReplyEvent | ArgumentsEvent): string {
    switch (event.kind) {
      case 'thinking':
        this.#thinking += event.content;
        this.#isThinking = true;
        return this.#delta(
          this.#context.isCopilot
            ? { cot_summary: event.content }
            : { content: null, reasoning_content: event.content },
        );
      case 'text':
        this.#text += event.content;
        return this.#endThinking() + this.#delta({ content: event.content });
      case 'arguments':
        return (
          this.#endThinking() +
          this.#openCall(event.call) +
          this.#callDelta({ function: { arguments: event.fragment } })
        );
      case 'tool-call':
        return '';
    }
  }

  end(): string {
    const head = this.#head('chat.completion.chunk');
    const choices = [{ index: 0, delta: {}, logprobs: null, finish_reason: this.#finishReason() }];
    const usage = this.#usage();
    // A chunk with no choice breaks clients that did not ask for one, so those get the usage with the finish.
    const last = this.#wantsUsageChunk
      ? sseEvent({ ...head, choices, usage: null }) + sseEvent({ ...head, choices: [], usage })
      : sseEvent({ ...head, choices, usage });
    return `${this.#endThinking()}${last}data: [DONE]\n\n`;
  }

  frame(data: string): string {
    return `data: ${data}\n\n`;
  }

  whole(): object {
    const hasCalls = this.#calls.length > 0;
    const message = {
      role: 'assistant',
      content: hasCalls && this.#text === '' ? null : this.#text,
      refusal: null,
      annotations: [],
      ...(this.#thinking !== '' && { reasoning_content: this.#thinking }),
      ...(hasCalls && { tool_calls: this.#calls.map((call) => functionCall(call, call.argumentsJson)) }),
    };
    const choices = [{ index: 0, message, logprobs: null, finish_reason: this.#finishReason() }];
    return { ...this.#head('chat.completion'), choices, usage: this.#usage() };
  }

  #head(object: string): object {
    const { nonce, createdAtSeconds: created, model } = this.#context;
    return { id: `chatcmpl-${nonce}`, object, created, model, system_fingerprint: 'fp_chatrig' };
  }

  #delta(delta: object): string {
    return this.#chunkStart + JSON.stringify(delta) + this.#chunkEnd;
  }

  #openCall(call: SentToolCall): string {
    if (this.#calls.at(-1) === call) return '';
    this.#calls.push(call);
    return this.#callDelta(functionCall(call, ''));
  }

  #callDelta(fields: object): string {
    return this.#delta({ tool_calls: [{ index: this.#calls.length - 1, ...fields }] });
  }

  /** Copilot keeps its thinking block open until it gets an id. */
  #endThinking(): string {
    if (!this.#isThinking) return '';
    this.#isThinking = false;
    return this.#context.isCopilot ? this.#delta({ cot_id: `cot_${this.#context.nonce}` }) : '';
  }

  #finishReason(): string {
    return this.#calls.length > 0 ? 'tool_calls' : 'stop';
  }

  #usage(): object {
    const { inputTokens } = this.#context;
    const reasoningTokens = estimateTokens(this.#thinking.length);
    const answerLength = this.#calls.reduce(
      (sum, call) => sum + call.argumentsJson.length,
      this.#text.length,
    );
    const outputTokens = reasoningTokens + estimateTokens(answerLength);
    return {
      prompt_tokens: inputTokens,
      completion_tokens: outputTokens,
      total_tokens: inputTokens + outputTokens,
      prompt_tokens_details: { cached_tokens: 0 },
      completion_tokens_details: { reasoning_tokens: reasoningTokens },
      prompt_cache_hit_tokens: 0,
      prompt_cache_miss_tokens: inputTokens,
    };
  }
}

function functionCall({ id, name }: SentToolCall, argumentsJson: string): object {
  return { id, type: 'function', function: { name, arguments: argumentsJson } };
}
