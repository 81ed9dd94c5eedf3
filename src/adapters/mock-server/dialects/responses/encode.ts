import type { Refusal } from '../../../../core/responder/reply.ts';
import { Encoder, type Part, sseEvent } from '../encoder.ts';
import { customInputOf } from '../tools.ts';

/** A response repeats these settings of its request, or else gives their defaults. */
const SETTINGS = {
  background: false,
  frequency_penalty: 0,
  instructions: null,
  max_output_tokens: null,
  max_tool_calls: null,
  metadata: {},
  moderation: null,
  parallel_tool_calls: true,
  presence_penalty: 0,
  previous_response_id: null,
  prompt_cache_key: null,
  prompt_cache_retention: null,
  reasoning: { effort: null, summary: null },
  safety_identifier: null,
  service_tier: 'default',
  store: true,
  temperature: 1,
  text: { format: { type: 'text' }, verbosity: 'medium' },
  tool_choice: 'auto',
  tools: [],
  top_logprobs: 0,
  top_p: 1,
  truncation: 'disabled',
  user: null,
};
const ITEM_ID = /^(?:msg|rs|fc)_([\da-f]{32})(?:_(.+))?$/;

/** The call that one of our items holds, if it holds one. */
export function callIdOfItem(itemId: string): string[] {
  const callId = ITEM_ID.exec(itemId)?.[2];
  return callId === undefined ? [] : [callId];
}

/** The key of the reply that one of our items belongs to. */
export function keyOfItem(itemId: string): string | undefined {
  return ITEM_ID.exec(itemId)?.[1];
}

export class ResponsesEncoder extends Encoder {
  override readonly replyId = `resp_${this.context.key}`;
  protected override readonly isWidelyServed = true;
  /** A client that resumes has had the events up to this number. */
  readonly #startingAfter = Number(this.context.query.get('starting_after') ?? -1);
  #sequenceNumber = 0;
  #outcome: object = {};

  override start(): string {
    const response = this.#response();
    return this.#event('created', { response }) + this.#event('in_progress', { response });
  }

  protected override filler(): string {
    return this.has('comments') ? this.#numbered('keepalive', {}) : '';
  }

  override open(part: Part): string {
    const added = this.#event('output_item.added', {
      output_index: part.index,
      item: this.#item(part, false),
    });
    return part.kind === 'arguments' ? added : added + this.#innerEvent(part, 'added');
  }

  append(part: Part, delta: string): string {
    // A custom tool's input is no fragment of JSON, so it comes whole when the call closes.
    return this.#customInput(part) === undefined ? this.#delta(part, delta) : '';
  }

  close(part: Part): string {
    const input = this.#customInput(part);
    const done = (fields: object): string =>
      this.#event(`${this.#topic(part)}.done`, { ...this.#place(part), ...fields });
    let written: string;
    if (input !== undefined) written = this.#delta(part, input) + done({ input });
    else if (part.kind === 'arguments') written = done({ name: part.call.name, arguments: part.content });
    else {
      const { type: _type, annotations: _annotations, ...said } = this.#innerPart(part);
      written = done(said) + this.#innerEvent(part, 'done');
    }
    return (
      written + this.#event('output_item.done', { output_index: part.index, item: this.#item(part, true) })
    );
  }

  /** A cancelled stream has no last event. */
  override end(): string {
    return this.context.cancelled?.aborted ? '' : super.end();
  }

  finish(): string {
    const status = this.context.ending === 'length' ? 'incomplete' : 'completed';
    this.#outcome =
      status === 'completed'
        ? { status, completed_at: this.context.createdAtSeconds }
        : { status, incomplete_details: { reason: 'max_output_tokens' } };
    return this.#event(status, { response: this.whole() });
  }

  override fail(error: Refusal): string {
    const { code, message } = error;
    this.#outcome = { status: 'failed', error: { code, message } };
    // Some clients read the error's fields from the event itself, and others from its `error`.
    const fields = { code, message, param: null, ...this.context.errorBody(error) };
    return this.#numbered('error', fields) + this.#event('failed', { response: this.whole() });
  }

  override frame(data: string): string {
    return sseEvent(data, 'response.output_text.delta');
  }

  whole(): object {
    const { input, output, thinking } = this.tokens();
    return {
      ...this.#response(),
      ...this.#outcome,
      ...(this.context.cancelled?.aborted && { status: 'cancelled' }),
      output: this.parts.map((part) => this.#item(part, true)),
      usage: {
        input_tokens: input,
        input_tokens_details: { cached_tokens: 0 },
        output_tokens: output,
        output_tokens_details: { reasoning_tokens: thinking },
        total_tokens: input + output,
      },
    };
  }

  #response(): object {
    const { body, model, createdAtSeconds } = this.context;
    const { conversation } = body;
    return {
      id: this.replyId,
      object: 'response',
      created_at: createdAtSeconds,
      status: 'in_progress',
      completed_at: null,
      error: null,
      incomplete_details: null,
      model,
      output: [],
      usage: null,
      conversation: typeof conversation === 'string' ? { id: conversation } : conversation,
      ...Object.fromEntries(Object.entries(SETTINGS).map(([key, fallback]) => [key, body[key] ?? fallback])),
    };
  }

  #event(name: string, fields: object): string {
    return this.#numbered(`response.${name}`, fields);
  }

  #numbered(type: string, fields: object): string {
    const sequence_number = this.#sequenceNumber++;
    if (sequence_number <= this.#startingAfter) return '';
    return sseEvent(JSON.stringify({ type, ...fields, sequence_number }), type);
  }

  #customInput(part: Part): string | undefined {
    return part.kind === 'arguments' ? customInputOf(part.call, this.context.tools) : undefined;
  }

  /** What the events of a part's content are named after. */
  #topic(part: Part): string {
    if (part.kind === 'thinking') return 'reasoning_summary_text';
    if (part.kind === 'text') return this.context.ending === 'refusal' ? 'refusal' : 'output_text';
    return this.#customInput(part) === undefined ? 'function_call_arguments' : 'custom_tool_call_input';
  }

  #delta(part: Part, delta: string): string {
    const topic = this.#topic(part);
    const fields = {
      ...this.#place(part),
      delta,
      ...(topic === 'output_text' && { logprobs: [] }),
      obfuscation: '',
    };
    return this.#event(`${topic}.delta`, fields);
  }

  #innerPart(part: Part): Record<string, unknown> {
    const [type, text] = [this.#topic(part), part.content];
    if (type === 'refusal') return { type, refusal: text };
    return type === 'output_text'
      ? { type, annotations: [], logprobs: [], text }
      : { type: 'summary_text', text };
  }

  /** A message holds its text, and a reasoning item its summary, in an inner part with events of its own. */
  #innerEvent(part: Part, stage: 'added' | 'done'): string {
    const name = part.kind === 'text' ? 'content_part' : 'reasoning_summary_part';
    return this.#event(`${name}.${stage}`, { ...this.#place(part), part: this.#innerPart(part) });
  }

  #itemId(part: Part): string {
    if (part.kind === 'arguments') return `fc_${this.context.key}_${part.call.id}`;
    return `${part.kind === 'text' ? 'msg' : 'rs'}_${this.context.key}`;
  }

  #place(part: Part): object {
    const place = { item_id: this.#itemId(part), output_index: part.index };
    if (part.kind === 'arguments') return place;
    return part.kind === 'text' ? { ...place, content_index: 0 } : { ...place, summary_index: 0 };
  }

  #item(part: Part, isDone: boolean): object {
    const id = this.#itemId(part);
    const status = isDone ? 'completed' : 'in_progress';
    if (part.kind === 'arguments') {
      const { id: call_id, name } = part.call;
      const { namespace } = this.context.tools.find((tool) => tool.name === name) ?? {};
      const input = this.#customInput(part);
      return input === undefined
        ? { id, type: 'function_call', status, arguments: part.content, call_id, name, namespace }
        : { id, type: 'custom_tool_call', status, input: isDone ? input : '', call_id, name, namespace };
    }
    const inner = isDone ? [this.#innerPart(part)] : [];
    // Clients that keep the history themselves drop a reasoning item that has no encrypted content.
    if (part.kind === 'thinking')
      return { id, type: 'reasoning', summary: inner, encrypted_content: btoa(id) };
    return { id, type: 'message', status, content: inner, phase: 'final_answer', role: 'assistant' };
  }
}
