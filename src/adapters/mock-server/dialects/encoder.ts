import type { IncomingHttpHeaders } from 'node:http';
import type { SentToolCall } from '../../../core/ports/llm.ts';
import type { ArgumentsEvent, Refusal, ReplyEvent } from '../../../core/responder/reply.ts';
import type { ChatMessage } from '../../../core/scenario/chat-request.ts';
import type { Ending, Quirk, ThinkingForm } from '../../../core/scenario/scenario.ts';
import type { DeclaredTool } from './tools.ts';

export const EVENT_STREAM = 'text/event-stream; charset=utf-8';

export interface ReplyContext {
  readonly nonce: string;
  /** Names the reply where the mock keeps it. Unlike the nonce, it cannot be guessed. */
  readonly key: string;
  readonly model: string;
  readonly createdAtSeconds: number;
  readonly inputTokens: number;
  readonly isCopilot: boolean;
  readonly tools: readonly DeclaredTool[];
  readonly ending: Ending | undefined;
  readonly thinkingAs: ThinkingForm | undefined;
  readonly quirks: readonly Quirk[] | undefined;
  readonly path: string;
  readonly query: URLSearchParams;
  readonly headers: IncomingHttpHeaders;
  /** Aborts when a reply in the background is cancelled. */
  readonly cancelled?: AbortSignal;
  /** The request's body, which `decode` has accepted. */
  readonly body: Readonly<Record<string, unknown>>;
  errorBody(refusal: Refusal): object;
}

/** A run of thinking, a run of text, or one call with its arguments as content. */
export type Part = { readonly index: number; content: string } & (
  | { readonly kind: 'text' | 'thinking' }
  | { readonly kind: 'arguments'; readonly call: SentToolCall }
);

/**
 * Writes one reply. It groups the reply's events into parts, which every dialect opens, fills and closes in
 * its own words. Each method that gives a string gives events, ready for the wire.
 */
export abstract class Encoder {
  /** Set where a later request may name this reply instead of repeating the history. */
  readonly replyId: string | undefined;
  readonly contentType: string = EVENT_STREAM;
  protected readonly context: ReplyContext;
  protected readonly parts: Part[] = [];
  /** Set where other servers than its maker's speak the dialect. Their streams have comments and CRLF. */
  protected readonly isWidelyServed: boolean = false;
  #open: Part | undefined;

  constructor(context: ReplyContext) {
    this.context = context;
  }

  start?(): string;
  /** The events with no content that the quirks put before each delta, and before the finish. */
  protected filler?(): string;
  protected open?(part: Part): string;
  protected abstract append(part: Part, content: string): string;
  protected abstract close(part: Part): string;
  /** What follows the last part. */
  protected abstract finish(): string;
  /** After `end`, the same reply as the body of a response that is not streamed. */
  abstract whole(): object;

  push(event: ReplyEvent | ArgumentsEvent): string {
    if (event.kind === 'tool-call') return this.#closePart();
    let written = '';
    if (this.#open?.kind !== event.kind) {
      // An empty reply has no part.
      if (event.content === '' && event.kind !== 'arguments') return '';
      written = this.#closePart();
      this.#open = { ...event, index: this.parts.length, content: '' };
      this.parts.push(this.#open);
      written += this.open?.(this.#open) ?? '';
    }
    written += this.filler?.() ?? '';
    if (this.has('empty-deltas')) written += this.append(this.#open, '');
    this.#open.content += event.content;
    return written + this.append(this.#open, event.content);
  }

  end(): string {
    return this.#closePart() + (this.filler?.() ?? '') + this.finish();
  }

  /** Whole events, with the quirks that lie between them. */
  onWire(events: string): string {
    if (!this.isWidelyServed) return events;
    const text = this.has('comments') ? events.replace(/.+?\n\n/gs, ': keep-alive\n\n$&') : events;
    return this.has('crlf') ? text.replaceAll('\n', '\r\n') : text;
  }

  /** Ends the stream with an error, in place of `end`. */
  fail(error: Refusal): string {
    return this.send(this.context.errorBody(error));
  }

  /** Wraps any data as an event that this dialect's clients would try to read. */
  frame(data: string): string {
    return sseEvent(data);
  }

  calls(): SentToolCall[] {
    return this.parts.flatMap((part) => (part.kind === 'arguments' ? part.call : []));
  }

  contentOf(kind: Part['kind']): string {
    return this.parts.flatMap((part) => (part.kind === kind ? part.content : [])).join('');
  }

  protected has(quirk: Quirk): boolean {
    return this.context.quirks?.includes(quirk) === true;
  }

  protected send(data: object): string {
    return this.frame(JSON.stringify(data));
  }

  /** `output` includes `thinking`. */
  protected tokens(): { input: number; output: number; thinking: number } {
    const tokensOf = (kind: Part['kind']): number => estimateTokens(this.contentOf(kind).length);
    const thinking = tokensOf('thinking');
    const output = thinking + tokensOf('text') + tokensOf('arguments');
    return { input: this.context.inputTokens, output, thinking };
  }

  #closePart(): string {
    const part = this.#open;
    this.#open = undefined;
    return part ? this.close(part) : '';
  }
}

export function sseEvent(data: string, name?: string): string {
  return `${name === undefined ? '' : `event: ${name}\n`}data: ${data}\n\n`;
}

export function inputTokensOf(messages: readonly ChatMessage[]): number {
  return estimateTokens(messages.reduce((sum, { text }) => sum + text.length, 0));
}

/** No tokenizer is run: four characters count as a token. */
export function estimateTokens(characterCount: number): number {
  return Math.ceil(characterCount / 4);
}
