import { once } from 'node:events';
import type { ServerResponse } from 'node:http';
import type { Clock } from '../../core/ports/clock.ts';
import type { Refusal, ReplyStream } from '../../core/responder/reply.ts';
import type { Dialect } from './dialects/dialect.ts';
import type { Encoder } from './dialects/encoder.ts';

const MALFORMED_JSON = '{"chatrig":"this JSON is cut off by a scripted fault';
/** Long enough for a client to read the halves of a character apart. */
const SPLIT_GAP_MS = 2;
const MAX_WRITE_LENGTH = 64 * 1024;

interface Client {
  readonly response: ServerResponse;
  readonly dialect: Dialect;
}

export interface Delivery extends Client {
  readonly reply: ReplyStream;
  readonly encoder: Encoder;
  readonly clock: Clock;
  /** Aborts when the client leaves. */
  readonly signal: AbortSignal;
}

export function sendJson(response: ServerResponse, status: number, body: object): void {
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
}

export function sendRefusal({ response, dialect }: Client, refusal: Refusal): void {
  if (refusal.retryAfterSeconds !== undefined) response.setHeader('retry-after', refusal.retryAfterSeconds);
  // Bedrock's and Cohere's clients look for the message at the top.
  const top = refusal.code === 'unsupported_protocol' && { message: refusal.message };
  sendJson(response, refusal.status, { ...dialect.errorBody(refusal), ...top });
}

export async function sendStreamed(delivery: Delivery): Promise<void> {
  const { response, reply, encoder, signal } = delivery;
  // Events that are due together go out in one write, which costs far less than a write each.
  let pending = '';
  const flush = (): void => {
    if (pending !== '') response.write(pending);
    pending = '';
  };
  const queue = (text: string): void => {
    // A tick comes only when no further event is ready, so nothing waits for a later deadline.
    if (pending === '') process.nextTick(flush);
    pending += text;
    if (pending.length >= MAX_WRITE_LENGTH) flush();
  };

  // Each packet ends one event and begins the next. So a client that shows the one has read half of the other.
  let tail = Buffer.alloc(0);
  let cutCount = 0;
  const straddle = async (text: string): Promise<void> => {
    const bytes = Buffer.from(text);
    const cut = cutsInCharacters(bytes)[0] ?? [2, bytes.length >> 1, bytes.length - 1][cutCount++ % 3];
    response.write(Buffer.concat([tail, bytes.subarray(0, cut)]));
    tail = bytes.subarray(cut);
    await delivery.clock.sleepUntil(delivery.clock.now() + SPLIT_GAP_MS, signal);
  };

  const opening = encoder.onWire(encoder.start?.() ?? '');
  let failure: Refusal | undefined;
  response.writeHead(200, { 'content-type': encoder.contentType, 'cache-control': 'no-cache' });
  if (opening === '') response.flushHeaders();
  else if (reply.splits === 'events') await straddle(opening);
  else response.write(opening);
  for await (const event of reply.events) {
    if (event.kind === 'disconnect') {
      flush();
      return disconnect(response);
    }
    if (event.kind === 'error-event') {
      failure = event.error;
      break;
    }
    const text = encoder.onWire(
      event.kind === 'malformed-event' ? encoder.frame(MALFORMED_JSON) : encoder.push(event),
    );
    if (reply.splits === 'events') await straddle(text);
    else if (reply.splits) await writeSplit(text, delivery);
    else queue(text);
    // The next chunk is not even made until the reader has caught up.
    if (response.writableNeedDrain) await once(response, 'drain', { signal });
  }
  const closing = encoder.onWire(failure ? encoder.fail(failure) : encoder.end());
  if (reply.splits === 'events') await straddle(closing);
  else pending += closing;
  // Text that is still pending leaves in one write with the end.
  response.end(tail.length > 0 ? tail : pending);
  pending = '';
}

/** Takes as long as the stream would have. */
export async function sendWhole(delivery: Delivery): Promise<void> {
  const { response, reply, encoder } = delivery;
  let isMalformed = false;
  for await (const event of reply.events) {
    if (event.kind === 'disconnect') return disconnect(response);
    if (event.kind === 'error-event') return sendRefusal(delivery, event.error);
    if (event.kind === 'malformed-event') isMalformed = true;
    else encoder.push(event);
  }
  encoder.end();
  const body = isMalformed ? MALFORMED_JSON : JSON.stringify(encoder.whole());
  response.writeHead(200, { 'content-type': 'application/json' });
  if (reply.splits) await writeSplit(body, delivery);
  else response.write(body);
  response.end();
}

/** Closes the connection without ending the body, once what was written has left. */
function disconnect(response: ServerResponse): void {
  response.socket?.destroySoon();
}

function cutsInCharacters(bytes: Buffer): number[] {
  return [...bytes.keys()].filter((index) => (bytes[index - 1] ?? 0) >= 0b1100_0000);
}

async function writeSplit(text: string, { response, clock, signal }: Delivery): Promise<void> {
  const bytes = Buffer.from(text);
  let start = 0;
  for (const end of cutsInCharacters(bytes)) {
    response.write(bytes.subarray(start, end));
    start = end;
    await clock.sleepUntil(clock.now() + SPLIT_GAP_MS, signal);
  }
  response.write(bytes.subarray(start));
}
