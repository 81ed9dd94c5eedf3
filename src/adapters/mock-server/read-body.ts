import type { IncomingMessage } from 'node:http';
import inflate from 'inflation';
import getRawBody from 'raw-body';
import { ZodError } from 'zod';
import { messageOf } from '../../core/errors.ts';
import { type Refusal, refusal } from '../../core/responder/reply.ts';
import type { Json } from '../../core/scenario/scenario.ts';

export type Body = { readonly [key: string]: Json };

/** A million tokens are about 4 MB. */
export const MAX_BODY_BYTES = 64 * 1024 * 1024;
const ENCODINGS = 'Send it plain, or in gzip, deflate or br, as its Content-Encoding says.';

/** The body, inflated if it came compressed. Not by body-parser, which refuses a body only once all of it has come. */
export async function readBody(request: IncomingMessage): Promise<Buffer | Refusal> {
  const { 'content-encoding': encoding, 'content-length': length } = request.headers;
  try {
    return await getRawBody(inflate(request), { limit: MAX_BODY_BYTES, length: encoding ? null : length });
  } catch (error) {
    // Some clients read no answer until they have sent all.
    request.unpipe().resume();
    const { status = 400 } = error as { status?: number };
    return status === 413
      ? refusal(413, 'request_too_large', `The request's body is over ${MAX_BODY_BYTES / 2 ** 20} MiB.`)
      : refusal(
          status,
          'invalid_encoding',
          `Cannot read the request's body: ${messageOf(error)}. ${ENCODINGS}`,
        );
  }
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
