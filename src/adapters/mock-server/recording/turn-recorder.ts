import { ZodError, z } from 'zod';
import { messageOf } from '../../../core/errors.ts';
import { limitPassedBy } from '../../../core/json-limits.ts';
import { literalPattern } from '../../../core/scenario/reply-rules.ts';
import type { Chunk, ModelTurn, ToolCall } from '../../../core/scenario/scenario.ts';
import { dialects } from '../dialects/index.ts';
import { type CallKey, callPieces, failure, type Piece } from '../dialects/pieces.ts';
import type { Body } from '../read-body.ts';

const anyEvent = z.looseObject({ error: failure });

interface RecordedCall {
  readonly name: string;
  readonly chunks: Chunk[];
}

/** Turns the events of one real reply, in any dialect, into a turn with the same chunks and gaps. */
export class TurnRecorder {
  readonly #thinkingChunks: Chunk[] = [];
  readonly #chunks: Chunk[] = [];
  readonly #calls: RecordedCall[] = [];
  readonly #callByKey = new Map<CallKey, RecordedCall>();
  #chunkCount = 0;
  #lastChunkAtMs = 0;

  /**
   * Takes an event's data. `timeOf` gives a chunk's time since the request, from its position.
   * Throws an error that says what is wrong with the event.
   */
  add(data: string, timeOf: (chunkIndex: number) => number): void {
    if (data.trim() === '[DONE]' || data.trim() === '') return;
    this.#addPieces(readEvent(data), timeOf);
  }

  #addPieces(pieces: readonly Piece[], timeOf: (chunkIndex: number) => number): void {
    for (const piece of pieces) {
      if (piece.kind === 'error') throw new Error(`the stream reports an error: ${piece.content}`);
      if (piece.kind === 'summary') {
        const known = this.#callByKey.get(piece.key);
        if (!known?.chunks.length)
          this.#addPieces(callPieces(piece.key, known ? null : piece.name, piece.content), timeOf);
        continue;
      }
      if (piece.kind === 'call') {
        const call: RecordedCall = { name: piece.name, chunks: [] };
        this.#calls.push(call);
        this.#callByKey.set(piece.key, call);
        continue;
      }
      const written = piece.kind === 'thinking' ? this.#thinkingChunks : this.#chunks;
      // Arguments with no call are those of a tool that the provider runs itself.
      const chunks = piece.kind === 'arguments' ? this.#callByKey.get(piece.key)?.chunks : written;
      if (!chunks) continue;
      // Rounding the time and not the gap keeps the errors from adding up.
      const atMs = Math.round(timeOf(this.#chunkCount++));
      chunks.push({ content: piece.content, delayMs: atMs - this.#lastChunkAtMs });
      this.#lastChunkAtMs = atMs;
    }
  }

  /** Throws when the reply is empty, or a call's arguments are not a JSON object. */
  turn(): ModelTurn {
    if (this.#chunkCount === 0 && this.#calls.length === 0)
      throw new Error('there is no text, thinking or tool call in it');
    const [thinkingChunks, chunks] = [this.#thinkingChunks, this.#chunks];
    if (this.#calls.length === 0) {
      return thinkingChunks.length > 0
        ? { kind: 'thinking', thinkingChunks, chunks }
        : { kind: 'content', chunks };
    }
    return {
      kind: 'tool-calls',
      ...(thinkingChunks.length > 0 && { thinkingChunks }),
      ...(chunks.length > 0 && { chunks }),
      toolCalls: this.#calls.map(toolCallOf),
    };
  }
}

function readEvent(data: string): Piece[] {
  try {
    return piecesOf(JSON.parse(data));
  } catch (error) {
    if (!(error instanceof ZodError)) throw new Error(`data: not valid JSON: ${messageOf(error)}`);
    throw new Error(`${['data', ...(error.issues[0]?.path ?? [])].join('.')}: ${error.issues[0]?.message}`);
  }
}

function piecesOf(data: unknown): Piece[] {
  // A stream may be one array of events.
  if (Array.isArray(data)) return data.flatMap(piecesOf);
  const { error, type, message } = anyEvent.parse(data);
  if (error || type === 'error') return [{ kind: 'error', content: error ?? String(message) }];
  return dialects.map((dialect) => dialect.piecesOf(data as Body)).find(Boolean) ?? [];
}

function toolCallOf({ name, chunks }: RecordedCall): ToolCall {
  const toolNamePattern = `^${literalPattern(name)}$`;
  if (chunks.length === 0) return { toolNamePattern, arguments: {} };
  const json = chunks.map(({ content }) => content).join('');
  try {
    if (!json.trimStart().startsWith('{')) throw new Error('they are not an object');
    const parsed: ToolCall['arguments'] = JSON.parse(json);
    const limit = limitPassedBy(parsed);
    if (limit) throw new Error(`they are ${limit}`);
    return { toolNamePattern, arguments: parsed, argumentChunks: chunks };
  } catch (error) {
    throw new Error(`the arguments of the call to ${name} are not valid JSON: ${messageOf(error)}`);
  }
}
