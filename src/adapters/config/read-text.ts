import { createReadStream } from 'node:fs';
import { ChatrigError, messageOf } from '../../core/errors.ts';

export const MAX_TEXT_BYTES = 128 * 1024 * 1024;

const PROBLEMS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
};

/** Reads a user's file in UTF-8 or UTF-16, with or without a byte-order mark. Every line ends in `\n`. */
export async function readText(path: string, { mayBeCutShort = false } = {}): Promise<string> {
  const text = decode(await readBytes(path), mayBeCutShort);
  if (text === undefined || text.includes('\0')) {
    throw new ChatrigError('input', `Cannot read ${path}: it is not UTF-8 or UTF-16 text.`, {
      hint: 'Check that this is the right file, and save it as UTF-8.',
    });
  }
  return text.replace(/\r\n?/g, '\n');
}

async function readBytes(path: string): Promise<Buffer> {
  const parts: Buffer[] = [];
  let byteCount = 0;
  try {
    // Counted as it is read, because a pipe has no size to ask for.
    for await (const part of createReadStream(path, {
      highWaterMark: 1024 * 1024,
    }) as AsyncIterable<Buffer>) {
      byteCount += part.length;
      if (byteCount > MAX_TEXT_BYTES)
        throw new Error(`it is over the limit of ${MAX_TEXT_BYTES / 2 ** 20} MiB`);
      parts.push(part);
    }
  } catch (cause) {
    const problem = PROBLEMS[(cause as NodeJS.ErrnoException).code ?? ''] ?? messageOf(cause);
    throw new ChatrigError('input', `Cannot read ${path}: ${problem}.`, { hint: 'Check the path.', cause });
  }
  return Buffer.concat(parts);
}

function decode(bytes: Buffer, mayBeCutShort: boolean): string | undefined {
  const [first, second] = bytes;
  // With no mark, UTF-16 shows in the zero half of its first character, which in our formats is ASCII.
  const isBigEndian = (first === 0xfe && second === 0xff) || first === 0;
  const isLittleEndian = (first === 0xff && second === 0xfe) || second === 0;
  try {
    const encoding = isBigEndian || isLittleEndian ? 'utf-16le' : 'utf-8';
    return new TextDecoder(encoding, { fatal: true }).decode(isBigEndian ? bytes.swap16() : bytes, {
      stream: mayBeCutShort,
    });
  } catch {
    return undefined;
  }
}
