import type { IncomingMessage } from 'node:http';
import { type Refusal, refusal } from '../../core/responder/reply.ts';

/** A million tokens are about 4 MB. */
export const MAX_BODY_BYTES = 64 * 1024 * 1024;

/** Gives up as soon as the body is known to be too large: from its header, or else while it arrives. */
export function readBody(request: IncomingMessage): Promise<Buffer | Refusal> {
  const tooLarge = refusal(
    413,
    'request_too_large',
    `The request's body is over ${MAX_BODY_BYTES / 2 ** 20} MiB.`,
  );
  if (Number(request.headers['content-length']) > MAX_BODY_BYTES) return Promise.resolve(tooLarge);
  return new Promise((resolve, reject) => {
    const parts: Buffer[] = [];
    let byteCount = 0;
    request.on('data', (part: Buffer) => {
      byteCount += part.length;
      if (byteCount <= MAX_BODY_BYTES) parts.push(part);
      else {
        parts.length = 0;
        resolve(tooLarge);
      }
    });
    request.on('end', () => resolve(Buffer.concat(parts)));
    request.on('error', reject);
  });
}
