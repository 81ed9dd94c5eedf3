import type { SentToolCall } from '../../../core/ports/llm.ts';
import type { ArgumentsEvent, ReplyEvent } from '../../../core/responder/reply.ts';
import type { ChatMessage } from '../../../core/scenario/chat-request.ts';

/** A run of thinking, a run of text, or one call with its arguments as content. */
export type Part = { readonly index: number; content: string } & (
  | { readonly kind: 'text' | 'thinking' }
  | { readonly kind: 'arguments'; readonly call: SentToolCall }
);

export interface PartWriter {
  open(part: Part): string;
  append(part: Part, content: string): string;
  close(part: Part): string;
}

export interface OutputTokens {
  readonly total: number;
  readonly thinking: number;
}

/** Groups a reply's events into parts. Every dialect opens, fills and closes these, each in its own words. */
export class Parts {
  readonly all: Part[] = [];
  readonly #writer: PartWriter;
  #open: Part | undefined;

  constructor(writer: PartWriter) {
    this.#writer = writer;
  }

  push(event: ReplyEvent | ArgumentsEvent): string {
    if (event.kind === 'tool-call') return this.close();
    let written = '';
    if (this.#open?.kind !== event.kind) {
      written = this.close();
      const empty = { index: this.all.length, content: '' };
      this.#open =
        event.kind === 'arguments'
          ? { ...empty, kind: event.kind, call: event.call }
          : { ...empty, kind: event.kind };
      this.all.push(this.#open);
      written += this.#writer.open(this.#open);
    }
    const content = event.kind === 'arguments' ? event.fragment : event.content;
    this.#open.content += content;
    return written + this.#writer.append(this.#open, content);
  }

  close(): string {
    const part = this.#open;
    this.#open = undefined;
    return part ? this.#writer.close(part) : '';
  }

  calls(): SentToolCall[] {
    return this.all.flatMap((part) => (part.kind === 'arguments' ? part.call : []));
  }

  contentOf(kind: Part['kind']): string {
    return this.all.flatMap((part) => (part.kind === kind ? part.content : [])).join('');
  }

  outputTokens(): OutputTokens {
    const tokensOf = (kind: Part['kind']): number => estimateTokens(this.contentOf(kind).length);
    const thinking = tokensOf('thinking');
    return { total: thinking + tokensOf('text') + tokensOf('arguments'), thinking };
  }
}

export function inputTokensOf(messages: readonly ChatMessage[]): number {
  return estimateTokens(messages.reduce((sum, { text }) => sum + text.length, 0));
}

/** No tokenizer is run: four characters count as a token. */
export function estimateTokens(characterCount: number): number {
  return Math.ceil(characterCount / 4);
}
