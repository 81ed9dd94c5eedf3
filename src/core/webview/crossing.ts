import { isObject, kindOf, TYPED_ARRAYS } from './value-kinds.ts';

export type Direction = 'to-webview' | 'to-extension';

export type Crossing =
  | { readonly outcome: 'arrives'; readonly message: unknown; readonly bytes: number }
  /** `refused` reaches the sender as an error. Of `lost` it learns nothing. */
  | { readonly outcome: 'refused' | 'lost'; readonly error: unknown };

const BINARY_KEY = '$$chatrig_binary$$';

/**
 * What VS Code's channel makes of a message. Between the window and the extension host it travels as
 * JSON with its buffers beside it. One from the page is cloned first, to get out of its frame.
 */
export function cross(direction: Direction, sent: unknown): Crossing {
  let failure: 'refused' | 'lost' = 'refused';
  try {
    let message = sent;
    if (direction === 'to-extension') {
      message = structuredClone(sent);
      // The page's call has returned by the time that the rest happens.
      failure = 'lost';
    }
    const { json, binaries } = serialise(message);
    return { outcome: 'arrives', ...deserialise(json, binaries) };
  } catch (error) {
    return { outcome: failure, error };
  }
}

type Binary = ArrayBuffer | ArrayBufferView;

function serialise(message: unknown): { json: string; binaries: Binary[] } {
  const binaries: Binary[] = [];
  const json = JSON.stringify(message, (_key, value: unknown) => {
    const isView = ArrayBuffer.isView(value) && TYPED_ARRAYS[value.constructor.name] !== undefined;
    const isBinary = isView || (isObject(value) && kindOf(value) === 'ArrayBuffer');
    return isBinary ? { [BINARY_KEY]: binaries.push(value as Binary) - 1 } : value;
  });
  return { json, binaries };
}

function deserialise(json: string, binaries: readonly Binary[]): { message: unknown; bytes: number } {
  // A view takes all of its buffer along, and views of one buffer still share it.
  const copies = new Map<ArrayBufferLike, ArrayBuffer>();
  const copyOf = (buffer: ArrayBufferLike): ArrayBuffer => {
    const copy = copies.get(buffer) ?? new Uint8Array(buffer).slice().buffer;
    copies.set(buffer, copy);
    return copy;
  };
  const revive = (_key: string, value: unknown): unknown => {
    const binary = isObject(value) ? binaries[value[BINARY_KEY] as number] : undefined;
    if (!ArrayBuffer.isView(binary)) return binary ? copyOf(binary) : value;
    const View = TYPED_ARRAYS[binary.constructor.name];
    return View && new View(copyOf(binary.buffer), binary.byteOffset, (binary as Uint8Array).length);
  };
  const message: unknown = JSON.parse(json, binaries.length > 0 ? revive : undefined);
  let bytes = new TextEncoder().encode(json).length;
  for (const { byteLength } of copies.values()) bytes += byteLength;
  return { message, bytes };
}
