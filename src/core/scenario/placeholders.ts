import { type Chunk, type Json, NONCE_END, NONCE_LENGTH } from './scenario.ts';

export interface Placeholders {
  readonly nonce: string;
  readonly workspace: string;
}

const PLACEHOLDER = /\{\{(nonce|workspace)\}\}/g;
/** A Markdown link's destination, or a file URL, is about to start. */
const URL_START = /(?:\]\(<?|file:\/\/\/?)$/;
const URL_START_LENGTH = 'file:///'.length;
const NONCE_DIGITS = NONCE_LENGTH - NONCE_END.length;
const NONCE_COUNT = 36 ** NONCE_DIGITS;
/** Shares no factor with 36, so a nonce comes round again only after all the others. */
const NONCE_STRIDE = 1_345_325_473;

export function nonceSequence(seed: number): () => string {
  let value = Math.floor(Math.abs(seed)) % NONCE_COUNT;
  return () => {
    value = (value + NONCE_STRIDE) % NONCE_COUNT;
    return value.toString(36).padStart(NONCE_DIGITS, '0') + NONCE_END;
  };
}

/** Fills in chunks of Markdown. In a link, the workspace is written as a URL's path. */
export function fillChunks(chunks: readonly Chunk[], values: Placeholders): readonly Chunk[] {
  let earlier = '';
  return chunks.map((chunk) => {
    const content = fillText(chunk.content, values, earlier);
    earlier = (earlier + content).slice(-URL_START_LENGTH);
    return content === chunk.content ? chunk : { content, delayMs: chunk.delayMs };
  });
}

/** Fills in the strings of a value, before it is turned into JSON, so that backslashes get escaped. */
export function fillToJson(value: Json, values: Placeholders): string {
  return JSON.stringify(value, (_key, item: Json) =>
    typeof item === 'string' ? fillText(item, values) : item,
  );
}

/** Fills in fragments of text that is already JSON. */
export function fillJsonChunks(chunks: readonly Chunk[], values: Placeholders): readonly Chunk[] {
  return chunks.map(({ content, delayMs }) => ({
    content: content.replace(PLACEHOLDER, (_match, name: keyof Placeholders) =>
      JSON.stringify(values[name]).slice(1, -1),
    ),
    delayMs,
  }));
}

function fillText(text: string, values: Placeholders, earlier = ''): string {
  if (!text.includes('{{')) return text;
  return text.replace(PLACEHOLDER, (_match, name: keyof Placeholders, offset: number) => {
    if (name === 'nonce') return values.nonce;
    const opener = URL_START.exec((earlier + text.slice(0, offset)).slice(-URL_START_LENGTH))?.[0];
    if (opener === undefined) return values.workspace;
    const path = urlPathOf(values.workspace);
    return opener.endsWith('///') ? path.replace(/^\//, '') : path;
  });
}

function urlPathOf(path: string): string {
  const isWindows = /^(?:[a-z]:|\\\\)/i.test(path);
  const slashed = isWindows ? path.replaceAll('\\', '/').replace(/^(?=[a-z]:)/i, '/') : path;
  return encodeURI(slashed).replace(/[()#?]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
}
