import { ChatrigError } from '../errors.ts';
import type {
  Chunk,
  Ending,
  Fault,
  ModelTurn,
  Quirk,
  Scenario,
  ThinkingForm,
  ToolCall,
  Turn,
} from './scenario.ts';

const DEFAULT_GAP_MS = 5;

/** Writes a scenario step by step. `callTools` and `user` each end the model's current turn. */
export class ScenarioBuilder {
  readonly #id: string;
  readonly #description: string | undefined;
  readonly #turns: Turn[] = [];
  #thinkingChunks: Chunk[] = [];
  #chunks: Chunk[] = [];
  #fault: Fault | undefined;
  #manner: { ending?: Ending; packets?: ModelTurn['packets']; thinkingAs?: ThinkingForm; quirks?: Quirk[] } =
    {};
  #waitMs = 0;

  constructor(id: string, description?: string) {
    this.#id = id;
    this.#description = description;
  }

  /** One chunk, at once. */
  emit(content: string): this {
    return this.stream([content], 0);
  }

  /** A pause before the next chunk, which may be given here. */
  wait(delayMs: number, content?: string): this {
    this.#waitMs += delayMs;
    return content === undefined ? this : this.emit(content);
  }

  /** Chunks with a gap before each. A single string is cut into words. */
  stream(contents: string | readonly string[], delayMs: number = DEFAULT_GAP_MS): this {
    return this.#add(this.#chunks, contents, delayMs);
  }

  /** Chunks with no gap between them. */
  burst(contents: string | readonly string[]): this {
    return this.stream(contents, 0);
  }

  /** As `stream`, for the thinking that opens a turn. */
  think(contents: string | readonly string[], delayMs: number = DEFAULT_GAP_MS): this {
    if (this.#chunks.length > 0) throw this.#misuse('think() comes after text', 'Put the thinking first.');
    return this.#add(this.#thinkingChunks, contents, delayMs);
  }

  /** Makes the current turn go wrong. */
  fault(fault: Fault): this {
    if (this.#fault) throw this.#misuse('a turn has two faults', 'Give each fault a turn of its own.');
    this.#fault = fault;
    return this;
  }

  /** Has the model say that the current turn was cut off at the length limit, or is a refusal. */
  ending(ending: Ending): this {
    this.#manner.ending = ending;
    return this;
  }

  /** Sends the current turn's last chunk and its end in one packet, or each of its events in several. */
  packets(packets: NonNullable<ModelTurn['packets']>): this {
    this.#manner.packets = packets;
    return this;
  }

  /** Sends the current turn's thinking in this field of chat completions, or in tags in the text. */
  thinkingAs(form: ThinkingForm): this {
    this.#manner.thinkingAs = form;
    return this;
  }

  /** Adds to the current turn's stream what real ones hold beside the reply. */
  quirks(...quirks: readonly Quirk[]): this {
    this.#manner.quirks = [...(this.#manner.quirks ?? []), ...quirks];
    return this;
  }

  /** Ends the turn with calls that the client runs in parallel. */
  callTools(
    ...calls: readonly (Omit<ToolCall, 'toolNamePattern'> & { readonly toolNamePattern: string | RegExp })[]
  ): this {
    if (this.#manner.ending)
      throw this.#misuse('a turn has both ending() and calls', 'Give the ending to a turn of text.');
    return this.#endTurn({
      kind: 'tool-calls',
      ...(this.#thinkingChunks.length > 0 && { thinkingChunks: this.#thinkingChunks }),
      ...(this.#chunks.length > 0 && { chunks: this.#chunks }),
      toolCalls: calls.map(({ toolNamePattern: pattern, ...rest }) => ({
        toolNamePattern: pattern instanceof RegExp ? pattern.source : pattern,
        ...rest,
      })),
    });
  }

  /** Ends the turn, and has the user answer it. */
  user(message: string): this {
    this.#endReply();
    this.#turns.push({ kind: 'user', message });
    return this;
  }

  build(): Scenario {
    this.#endReply();
    const description = this.#description;
    return { id: this.#id, ...(description !== undefined && { description }), turns: [...this.#turns] };
  }

  #add(chunks: Chunk[], contents: string | readonly string[], delayMs: number): this {
    for (const content of typeof contents === 'string' ? wordsOf(contents) : contents) {
      chunks.push({ content, delayMs: delayMs + this.#waitMs });
      this.#waitMs = 0;
    }
    return this;
  }

  #endReply(): void {
    const thinkingChunks = this.#thinkingChunks;
    const chunks = this.#chunks;
    if (thinkingChunks.length > 0) this.#endTurn({ kind: 'thinking', thinkingChunks, chunks });
    else if (chunks.length > 0 || this.#fault || this.#manner.ending || this.#waitMs > 0)
      this.#endTurn({ kind: 'content', chunks });
  }

  #endTurn(turn: ModelTurn): this {
    if (this.#waitMs > 0) {
      throw this.#misuse('wait() has no chunk after it', 'To pause elsewhere in a turn, use a stall fault.');
    }
    this.#turns.push({ ...turn, ...this.#manner, ...(this.#fault && { fault: this.#fault }) });
    this.#manner = {};
    this.#thinkingChunks = [];
    this.#chunks = [];
    this.#fault = undefined;
    return this;
  }

  #misuse(problem: string, hint: string): ChatrigError {
    return new ChatrigError('input', `In scenario "${this.#id}", ${problem}.`, { hint });
  }
}

/** Each word with the space after it, so that the pieces join to the text again. */
export function wordsOf(text: string): string[] {
  return text.match(/\s*\S+\s*|\s+/g) ?? [];
}
