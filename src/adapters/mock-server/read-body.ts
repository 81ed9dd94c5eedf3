import type { IncomingMessage } from 'node:http';
import { promisify } from 'node:util';
import { brotliDecompress, unzip } from 'node:zlib';
import { ZodError } from 'zod';
import { messageOf } from '../../core/errors.ts';
import { type Refusal, refusal } from '../../core/responder/reply.ts';
import type { Json } from '../../core/scenario/scenario.ts';

export type Body = { readonly [key: string]: Json };

/** A million tokens are about 4 MB. */
export const MAX_BODY_BYTES = 64 * 1024 * 1024;
const TOO_LARGE = refusal(
  413,
  'request_too_large',
  `The request's body is over ${MAX_BODY_BYTES / 2 ** 20} MiB.`,
);

/** The body, inflated if it came compressed. The limit holds for both of its sizes. */
export async function readBody(request: IncomingMessage): Promise<Buffer | Refusal> {
  const bytes = await receive(request);
  const encoding = request.headers['content-encoding']?.toLowerCase() || 'identity';
  if (!Buffer.isBuffer(bytes) || encoding === 'identity' || bytes.length === 0) return bytes;
  if (!/^(?:(?:x-)?gzip|deflate|br)$/.test(encoding)) {
    const message = `The mock cannot read a body in ${encoding}. Send it plain, or in gzip, deflate or br.`;
    return refusal(415, 'unsupported_encoding', message);
  }
  const inflate = encoding === 'br' ? promisify(brotliDecompress) : promisify(unzip);
  return inflate(bytes, { maxOutputLength: MAX_BODY_BYTES }).catch((error: NodeJS.ErrnoException) =>
    error.code === 'ERR_BUFFER_TOO_LARGE'
      ? TOO_LARGE
      : refusal(
          400,
          'invalid_encoding',
          `The request's body is not in ${encoding}, as its Content-Encoding says: ${error.message}.`,
        ),
  );
}

/** What `read` makes of a body of JSON. It throws a `ZodError` for one that is not of the kind `what`. */
export function parseBody<T>(bytes: Buffer, what: string, read: (body: Body) => T): T | Refusal {
  try {
    return read(JSON.parse(bytes.toString()));
  } catch (error) {
    if (error instanceof SyntaxError) {
      return refusal(400, 'invalid_json', `The request's body is not valid JSON: ${messageOf(error)}.`);
    }
    if (!(error instanceof ZodError)) throw error;
    const [issue] = error.issues;
    const place = issue?.path.join('.') || 'the body';
    return refusal(400, 'invalid_request', `This is not a ${what} request. At ${place}: ${issue?.message}.`);
  }
}

/** Gives up as soon as the body is known to be too large: from its header, or else while it arrives. */
function receive(request: IncomingMessage): Promise<Buffer | Refusal> {
  if (Number(request.headers['content-length']) > MAX_BODY_BYTES) return Promise.resolve(TOO_LARGE);
  return new Promise((resolve, reject) => {
    const parts: Buffer[] = [];
    let byteCount = 0;
    request.on('data', (part: Buffer) => {
      byteCount += part.length;
      if (byteCount <= MAX_BODY_BYTES) parts.push(part);
      else {
        parts.length = 0;
        resolve(TOO_LARGE);
      }
    });
    request.on('end', () => resolve(Buffer.concat(parts)));
    request.on('error', reject);
  });
}
