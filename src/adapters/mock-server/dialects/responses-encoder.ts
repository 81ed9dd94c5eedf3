import { type Encoder, type ReplyContext, sseEvent } from './dialect.ts';
import { type Part, Parts, type PartWriter } from './parts.ts';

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
const DELTA_TYPES: Readonly<Record<Part['kind'], string>> = {
  text: 'output_text.delta',
  thinking: 'reasoning_summary_text.delta',
  arguments: 'function_call_arguments.delta',
};
const CALL_ITEM_PREFIX = 'fc_';

/** The call that one of our items holds, if it holds one. */
export function callIdOfItem(itemId: string): string[] {
  return itemId.startsWith(CALL_ITEM_PREFIX) ? [itemId.slice(CALL_ITEM_PREFIX.length)] : [];
}

export class ResponsesEncoder implements Encoder, PartWriter {
  readonly parts = new Parts(this);
  readonly replyId: string;
  readonly #context: ReplyContext;
  #sequenceNumber = 0;

  constructor(context: ReplyContext) {
    this.#context = context;
    this.replyId = `resp_${context.nonce}`;
  }

  start(): string {
    const response = this.#response();
    return this.#event('created', { response }) + this.#event('in_progress', { response });
  }

  open(part: Part): string {
    const added = this.#event('output_item.added', {
      output_index: part.index,
      item: this.#item(part, false),
    });
    return part.kind === 'arguments' ? added : added + this.#innerEvent(part, 'added');
  }

  append(part: Part, delta: string): string {
    const fields = {
      ...this.#place(part),
      delta,
      ...(part.kind === 'text' && { logprobs: [] }),
      obfuscation: '',
    };
    return this.#event(DELTA_TYPES[part.kind], fields);
  }

  close(part: Part): string {
    const type = DELTA_TYPES[part.kind].replace(/delta$/, 'done');
    const place = this.#place(part);
    const done =
      part.kind === 'arguments'
        ? this.#event(type, { ...place, name: part.call.name, arguments: part.content })
        : this.#event(type, { ...place, text: part.content, ...(part.kind === 'text' && { logprobs: [] }) }) +
          this.#innerEvent(part, 'done');
    return done + this.#event('output_item.done', { output_index: part.index, item: this.#item(part, true) });
  }

  end(): string {
    return this.parts.close() + this.#event('completed', { response: this.whole() });
  }

  frame(data: string): string {
    return sseEvent(data, `response.${DELTA_TYPES.text}`);
  }

  whole(): object {
    const { inputTokens, createdAtSeconds } = this.#context;
    const { total, thinking } = this.parts.outputTokens();
    return {
      ...this.#response(),
      status: 'completed',
      completed_at: createdAtSeconds,
      output: this.parts.all.map((part) => this.#item(part, true)),
      usage: {
        input_tokens: inputTokens,
        input_tokens_details: { cached_tokens: 0 },
        output_tokens: total,
        output_tokens_details: { reasoning_tokens: thinking },
        total_tokens: inputTokens + total,
      },
    };
  }

  #response(): object {
    const { body, model, createdAtSeconds } = this.#context;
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
      ...Object.fromEntries(Object.entries(SETTINGS).map(([key, fallback]) => [key, body[key] ?? fallback])),
    };
  }

  #event(name: string, fields: object): string {
    const type = `response.${name}`;
    return sseEvent(JSON.stringify({ type, ...fields, sequence_number: this.#sequenceNumber++ }), type);
  }

  /** A message holds its text, and a reasoning item its summary, in an inner part with events of its own. */
  #innerEvent(part: Part, stage: 'added' | 'done'): string {
    const name = part.kind === 'text' ? 'content_part' : 'reasoning_summary_part';
    return this.#event(`${name}.${stage}`, { ...this.#place(part), part: innerPart(part) });
  }

  #itemId(part: Part): string {
    if (part.kind === 'arguments') return CALL_ITEM_PREFIX + part.call.id;
    return `${part.kind === 'text' ? 'msg' : 'rs'}_${this.#context.nonce}`;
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
      return {
        id,
        type: 'function_call',
        status,
        arguments: part.content,
        call_id: part.call.id,
        name: part.call.name,
      };
    }
    const inner = isDone ? [innerPart(part)] : [];
    // Clients that keep the history themselves drop a reasoning item that has no encrypted content.
    if (part.kind === 'thinking')
      return { id, type: 'reasoning', summary: inner, encrypted_content: btoa(id) };
    return { id, type: 'message', status, content: inner, phase: 'final_answer', role: 'assistant' };
  }
}

function innerPart({ kind, content: text }: Part): object {
  return kind === 'text'
    ? { type: 'output_text', annotations: [], logprobs: [], text }
    : { type: 'summary_text', text };
}
