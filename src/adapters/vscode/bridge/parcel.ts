import { attempt } from '../../../core/errors.ts';
import { classNameOf, isObject, kindOf, TYPED_ARRAYS } from '../../../core/webview/value-kinds.ts';

/**
 * A value on its way between a test and VS Code. It must reach the real channel as the test wrote it,
 * with all that the channel will alter or refuse, so no common serialiser will do: each of them
 * alters or refuses functions and classes itself.
 */
export interface Parcel {
  /** JSON of the entries, which refer to one another by index. The first is the value. */
  readonly entries: string;
  /** All buffers in one, as socket.io takes few attachments. */
  readonly bytes: Uint8Array | ArrayBuffer;
}

interface Entry {
  readonly kind: string;
  readonly text?: string;
  readonly numbers?: readonly number[];
  readonly items?: readonly number[];
  readonly fields?: readonly (readonly [string, number])[];
  readonly className?: string;
  /** What its `toJSON` gave. */
  readonly json?: number;
}

export function pack(root: unknown): Parcel {
  const values = [root];
  const indexes = new Map<unknown, number>([[root, 0]]);
  const jsonResults = new Set<unknown>();
  const buffers: Uint8Array[] = [];
  let byteCount = 0;
  const refer = (value: unknown): number => {
    if (!isObject(value)) return values.push(value) - 1;
    if (!indexes.has(value)) indexes.set(value, values.push(value) - 1);
    return indexes.get(value) as number;
  };

  function contentOf(value: object, kind: string): Partial<Entry> {
    if (kind === 'Date') return { text: String((value as Date).getTime()) };
    if (kind === 'RegExp') return { text: String(value) };
    if (kind === 'Map') return { items: [...(value as Map<unknown, unknown>)].flat().map(refer) };
    if (kind === 'Set' || kind === 'Array') return { items: Array.from(value as unknown[], refer) };
    if (kind === 'ArrayBuffer') {
      const bytes = new Uint8Array(value as ArrayBuffer);
      buffers.push(bytes);
      byteCount += bytes.length;
      return { numbers: [byteCount - bytes.length, byteCount] };
    }
    if (ArrayBuffer.isView(value)) {
      const length = (value as Uint8Array).length ?? value.byteLength;
      return { items: [refer(value.buffer)], numbers: [value.byteOffset, length] };
    }
    // Some getters of the `vscode` API throw unless a proposal is enabled.
    const fields = Object.keys(value).map(
      (key) => [key, refer(attempt(() => Reflect.get(value, key)))] as const,
    );
    return { fields, text: kind === 'Error' ? (value as Error).message : undefined };
  }

  function entryOf(value: unknown): Entry {
    if (typeof value === 'function') return { kind: 'function' };
    if (value === null) return { kind: 'null' };
    if (!isObject(value)) return { kind: typeof value, text: Object.is(value, -0) ? '-0' : String(value) };
    const kind = kindOf(value);
    const entry = { kind, className: classNameOf(value), ...contentOf(value, kind) };
    const { toJSON } = value;
    if (typeof toJSON !== 'function' || kind === 'Date' || jsonResults.has(value)) return entry;
    const json = attempt(() => toJSON.call(value));
    if (!indexes.has(json)) jsonResults.add(json);
    return { ...entry, json: refer(json) };
  }

  const entries: Entry[] = [];
  // The list grows meanwhile.
  for (const value of values) entries.push(entryOf(value));
  const bytes = new Uint8Array(byteCount);
  let offset = 0;
  for (const buffer of buffers) {
    bytes.set(buffer, offset);
    offset += buffer.length;
  }
  return { entries: JSON.stringify(entries), bytes };
}

/** A function comes out as an empty one, and an instance with its fields, its class's name and `toJSON`. */
export function unpack(parcel: Parcel): unknown {
  const entries: Entry[] = JSON.parse(parcel.entries);
  const bytes = ArrayBuffer.isView(parcel.bytes) ? parcel.bytes : new Uint8Array(parcel.bytes);
  const values = entries.map((entry) => emptyValue(entry, bytes));
  for (const [index, { kind, items = [], numbers: [offset = 0, length = 0] = [] }] of entries.entries()) {
    const View = kind === 'DataView' ? DataView : TYPED_ARRAYS[kind];
    const buffer = values[items[0] ?? -1];
    if (View && buffer instanceof ArrayBuffer) values[index] = new View(buffer, offset, length);
  }
  for (const [index, entry] of entries.entries()) {
    const value = values[index];
    if (isObject(value)) fill(value, entry, values);
  }
  return values[0];
}

function emptyValue({ kind, text = '', numbers = [] }: Entry, bytes: Uint8Array): unknown {
  const slash = text.lastIndexOf('/');
  const makers: Record<string, (() => unknown) | undefined> = {
    undefined: () => undefined,
    null: () => null,
    string: () => text,
    boolean: () => text === 'true',
    number: () => Number(text),
    bigint: () => BigInt(text),
    symbol: () => Symbol(),
    function: () => () => {},
    Array: () => [],
    Map: () => new Map(),
    Set: () => new Set(),
    Date: () => new Date(Number(text)),
    RegExp: () => new RegExp(text.slice(1, slash), text.slice(slash + 1)),
    Error: () => new Error(text),
    ArrayBuffer: () => new Uint8Array(bytes.subarray(...numbers)).buffer,
  };
  const make = makers[kind];
  return make ? make() : {};
}

function fill(value: object, entry: Entry, values: readonly unknown[]): void {
  const { className, json, items = [], fields = [] } = entry;
  const members = items.map((index) => values[index]);
  if (Array.isArray(value)) for (const member of members) value.push(member);
  if (value instanceof Set) for (const member of members) value.add(member);
  if (value instanceof Map)
    for (let at = 0; at < members.length; at += 2) value.set(members[at], members[at + 1]);
  const toJSON = (): unknown => values[json ?? -1];
  for (const [key, index] of fields) {
    const field = key === 'toJSON' && json !== undefined ? toJSON : values[index];
    // Assignment would take "__proto__" for the prototype.
    Object.defineProperty(value, key, { value: field, enumerable: true, writable: true, configurable: true });
  }
  if (className === classNameOf(value) && (json === undefined || Object.hasOwn(value, 'toJSON'))) return;
  const prototype = Object.create(Object.getPrototypeOf(value), {
    constructor: { value: Object.defineProperty(() => {}, 'name', { value: className ?? 'Object' }) },
    ...(json !== undefined && { toJSON: { value: toJSON } }),
  });
  Object.setPrototypeOf(value, prototype);
}
