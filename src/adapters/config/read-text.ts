import { createReadStream } from 'node:fs';
import { getBOMEncoding, legacyHookDecode } from '@exodus/bytes/encoding-lite.js';
import getRawBody from 'raw-body';
import { ChatrigError, messageOf } from '../../core/errors.ts';

export const MAX_TEXT_BYTES = 128 * 1024 * 1024;

const PROBLEMS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  'entity.too.large': `it is over the limit of ${MAX_TEXT_BYTES / 2 ** 20} MiB`,
};

/** Reads a user's file in UTF-8, or in UTF-16 with its byte-order mark. Every line ends in `\n`. */
export async function readText(path: string, { mayBeCutShort = false } = {}): Promise<string> {
  const stream = createReadStream(path, { highWaterMark: 2 ** 20 });
  const bytes = await getRawBody(stream, { limit: MAX_TEXT_BYTES }).catch((cause) => {
    stream.destroy();
    const problem = PROBLEMS[cause.code ?? cause.type] ?? messageOf(cause);
    throw new ChatrigError('input', `Cannot read ${path}: ${problem}.`, { hint: 'Check the path.', cause });
  });
  return decodeText(bytes, path, mayBeCutShort);
}

/** As `readText`, for bytes at hand. `path` is for error messages. */
export function decodeText(bytes: Buffer, path: string, mayBeCutShort = false): string {
  let text: string;
  try {
    const decoder = new TextDecoder(getBOMEncoding(bytes) ?? 'utf-8', { fatal: true });
    text = decoder.decode(bytes, { stream: mayBeCutShort });
  } catch {
    throw notText(bytes, path);
  }
  // A machine that loses power can leave zeros where the last write was due.
  if (mayBeCutShort) text = text.replace(/(?<!\0)\0+$/, '');
  if (text.includes('\0')) throw notText(bytes, path);
  return text.replace(/\r\n?/g, '\n');
}

/** Which code page a file is in cannot be told, and a wrong guess would change a selector or a reply. */
function notText(bytes: Buffer, path: string): ChatrigError {
  const [before = ''] = legacyHookDecode(bytes).split(/[\0\uFFFD]/, 1);
  const line = before.split(/\r\n?|\n/).length;
  return new ChatrigError('input', `${path}:${line}: this is not UTF-8, or UTF-16 with a byte-order mark.`, {
    hint: 'If it is text, perhaps in a code page such as Windows-1252 ("ANSI"), save it as UTF-8.',
  });
}
