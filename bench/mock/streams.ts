import { fork } from 'node:child_process';
import { once } from 'node:events';
import { type IncomingMessage, request } from 'node:http';
import { fileURLToPath } from 'node:url';

export interface Pair<T> {
  readonly ours: T;
  readonly peer: T;
}

export interface Stream {
  /** From sending the request to the end of the response. */
  readonly elapsedMs: number;
  /** Kept as bytes, so that parsing takes no time from a stream that is still running. */
  readonly parts: readonly Buffer[];
}

/** Runs chatrig and aimock with the same reply, each in its own process. */
export async function withServers<T>(
  chunkCount: number,
  gapMs: number,
  use: (urls: Pair<string>) => Promise<T>,
): Promise<T> {
  const script = fileURLToPath(new URL('server.mjs', import.meta.url));
  const children = ['chatrig', 'aimock'].map((product) =>
    fork(script, [product, `${chunkCount}`, `${gapMs}`]),
  );
  try {
    const [ours = '', peer = ''] = await Promise.all(
      children.map(async (child) =>
        String((await once(child, 'message', { signal: AbortSignal.timeout(30_000) }))[0]),
      ),
    );
    return await use({ ours, peer });
  } finally {
    for (const child of children) child.kill();
  }
}

export async function stream(url: string): Promise<Stream> {
  const body = JSON.stringify({
    model: 'mock',
    stream: true,
    messages: [{ role: 'user', content: '[scenario:bench]' }],
  });
  const startMs = performance.now();
  const sent = request(`${url}/v1/chat/completions`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
  });
  const [response] = (await once(sent.end(body), 'response')) as [IncomingMessage];
  const parts: Buffer[] = [];
  await once(
    response.on('data', (part: Buffer) => parts.push(part)),
    'end',
  );
  return { elapsedMs: performance.now() - startMs, parts };
}

/** Whether every chunk came once, in order and in an event of its own. */
export function isWhole({ parts }: Stream, chunkCount: number): boolean {
  const events = Buffer.concat(parts).toString().trimEnd().split('\n\n');
  const contents = events
    .slice(0, -1)
    .flatMap((event) => JSON.parse(event.slice('data: '.length)).choices[0]?.delta.content || []);
  return (
    events.at(-1) === 'data: [DONE]' &&
    contents.length === chunkCount &&
    contents.every((content, index) => Number(content) === index)
  );
}

/** The median time of a whole stream. The two take turns, after one stream each to warm up. */
export async function medianElapsedMs(
  urls: Pair<string>,
  chunkCount: number,
  roundCount: number,
): Promise<Pair<number>> {
  const times: Pair<number[]> = { ours: [], peer: [] };
  for (let round = 0; round <= roundCount; round++) {
    for (const side of round % 2 === 0 ? (['ours', 'peer'] as const) : (['peer', 'ours'] as const)) {
      const result = await stream(urls[side]);
      if (!isWhole(result, chunkCount))
        throw new Error(`The stream from ${urls[side]} (${side}) is not whole.`);
      if (round > 0) times[side].push(result.elapsedMs);
    }
  }
  const median = (values: number[]): number =>
    values.toSorted((a, b) => a - b)[values.length >> 1] ?? Number.NaN;
  return { ours: median(times.ours), peer: median(times.peer) };
}
