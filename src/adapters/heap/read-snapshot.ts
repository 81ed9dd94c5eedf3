import { type FileHandle, open } from 'node:fs/promises';
import { z } from 'zod';
import { ChatrigError, messageOf } from '../../core/errors.ts';
import { StringTable } from './string-table.ts';

const CHUNK_BYTES = 4 * 1024 * 1024;
const QUOTE = 0x22;
const ZERO = 0x30;
const NINE = 0x39;
const CLOSE = 0x5d;

const names = z.array(z.string());
const header = z.object({
  snapshot: z.object({
    meta: z.object({
      node_fields: names,
      node_types: z.tuple([names], z.unknown()),
      edge_fields: names,
      edge_types: z.tuple([names], z.unknown()),
      location_fields: names.default([]),
    }),
    node_count: z.int().min(1),
    edge_count: z.int().min(0),
  }),
});

/** A `.heapsnapshot` file, in V8's own layout: flat tables whose columns `meta` names. */
export interface HeapSnapshot {
  readonly meta: z.infer<typeof header>['snapshot']['meta'];
  readonly nodes: Uint32Array;
  readonly edges: Uint32Array;
  readonly locations: Uint32Array;
  readonly strings: StringTable;
}

/**
 * Reads a snapshot straight into typed arrays. As one string it could be past V8's limit, and
 * `JSON.parse` would need several times the file's size.
 */
export async function readSnapshot(path: string): Promise<HeapSnapshot> {
  let file: FileHandle | undefined;
  try {
    file = await open(path);
    return await parse(new Cursor(file, (await file.stat()).size));
  } catch (cause) {
    throw new ChatrigError('host', `The heap snapshot ${path} cannot be read: ${messageOf(cause)}`, {
      hint: 'A host that runs out of memory while it writes a snapshot, or a full disk, leaves it cut short.',
      cause,
    });
  } finally {
    await file?.close();
  }
}

async function parse(cursor: Cursor): Promise<HeapSnapshot> {
  const { meta, node_count, edge_count } = await cursor.header();
  const nodes = await cursor.numbers(node_count * meta.node_fields.length);
  let edges: Uint32Array = new Uint32Array();
  let locations: Uint32Array = new Uint32Array();
  for (let key = await cursor.key(); key !== 'strings'; key = await cursor.key()) {
    if (key === 'edges') edges = await cursor.numbers(edge_count * meta.edge_fields.length);
    if (key === 'locations') locations = await cursor.numbers(0);
  }
  const isWhole =
    nodes.length === node_count * meta.node_fields.length &&
    edges.length === edge_count * meta.edge_fields.length;
  if (!isWhole) throw new Error('it does not have the nodes and edges that its header announces.');
  return { meta, nodes, edges, locations, strings: new StringTable(await cursor.rest()) };
}

class Cursor {
  readonly #file: FileHandle;
  readonly #fileBytes: number;
  readonly #buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  #chunk: Buffer = Buffer.alloc(0);
  #at = 0;
  #readBytes = 0;

  constructor(file: FileHandle, fileBytes: number) {
    this.#file = file;
    this.#fileBytes = fileBytes;
  }

  /** Stops before the first node. */
  async header(): Promise<z.infer<typeof header>['snapshot']> {
    await this.#refill();
    const end = this.#chunk.indexOf('"nodes"');
    if (end < 0) throw new Error('it is cut short, or is no heap snapshot.');
    this.#at = end + '"nodes"'.length;
    const parsed = header.safeParse(JSON.parse(`${this.#chunk.toString('utf8', 0, end)}"nodes":0}`));
    if (!parsed.success) throw new Error("its header is not in V8's format.");
    return parsed.data.snapshot;
  }

  /** The next quoted word. The sections before the strings hold only numbers, so it is a key. */
  async key(): Promise<string> {
    await this.#upToQuote();
    return this.#upToQuote();
  }

  /** The numbers up to the next `]`. */
  async numbers(expectedCount: number): Promise<Uint32Array> {
    // A damaged header must not make us allocate more than the file could fill.
    let values = new Uint32Array(Math.min(expectedCount, this.#fileBytes >>> 1) + CHUNK_BYTES);
    const state = { count: 0, value: -1 };
    for (;;) {
      if (state.count + CHUNK_BYTES > values.length) {
        const larger = new Uint32Array(2 * values.length);
        larger.set(values);
        values = larger;
      }
      this.#at = scanNumbers(this.#chunk, this.#at, values, state);
      if (this.#at < this.#chunk.length) return values.subarray(0, state.count);
      await this.#refill();
    }
  }

  async rest(): Promise<Buffer> {
    const from = this.#readBytes - this.#chunk.length + this.#at;
    const rest = Buffer.allocUnsafe(this.#fileBytes - from);
    for (let filled = 0; filled < rest.length; ) {
      const length = Math.min(rest.length - filled, 2 ** 30);
      const { bytesRead } = await this.#file.read(rest, filled, length, from + filled);
      if (bytesRead === 0) throw new Error('it is cut short.');
      filled += bytesRead;
    }
    return rest;
  }

  async #upToQuote(): Promise<string> {
    for (let text = ''; ; await this.#refill()) {
      const end = this.#chunk.indexOf(QUOTE, this.#at);
      text += this.#chunk.toString('latin1', this.#at, end < 0 ? undefined : end);
      if (end < 0) continue;
      this.#at = end + 1;
      return text;
    }
  }

  async #refill(): Promise<void> {
    const { bytesRead } = await this.#file.read(this.#buffer, 0, CHUNK_BYTES, this.#readBytes);
    if (bytesRead === 0) throw new Error('it is cut short.');
    this.#readBytes += bytesRead;
    this.#chunk = this.#buffer.subarray(0, bytesRead);
    this.#at = 0;
  }
}

/** Returns where it stopped: at a `]`, or at the chunk's end, where `state.value` is a number half read. */
function scanNumbers(
  chunk: Buffer,
  from: number,
  into: Uint32Array,
  state: { count: number; value: number },
): number {
  let { count, value } = state;
  let at = from;
  for (; at < chunk.length; at += 1) {
    const byte = chunk[at] as number;
    if (byte >= ZERO && byte <= NINE) {
      value = (value < 0 ? 0 : value * 10) + byte - ZERO;
      continue;
    }
    if (value >= 0) into[count++] = value;
    value = -1;
    if (byte === CLOSE) break;
  }
  Object.assign(state, { count, value });
  return at;
}
