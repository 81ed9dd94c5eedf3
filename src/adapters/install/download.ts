import { createHash } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';

export async function fetchOk(url: string, signal?: AbortSignal): Promise<Response> {
  const response = await fetch(url, { signal }).catch((error: Error) => {
    // fetch says only "fetch failed"; the reason is one level down.
    const reason = error.cause instanceof Error ? error.cause.message : error.message;
    throw new Error(`${url} could not be reached (${reason}).`, { cause: error });
  });
  if (response.ok) return response;
  await response.body?.cancel();
  throw new Error(`${url} answered with status ${response.status}.`);
}

export async function downloadChecked(
  url: string,
  file: string,
  sha256: string,
  signal?: AbortSignal,
): Promise<void> {
  const { body } = await fetchOk(url, signal);
  const hash = createHash('sha256');
  await pipeline(async function* () {
    for await (const chunk of (body ?? []) as AsyncIterable<Uint8Array>) {
      hash.update(chunk);
      yield chunk;
    }
  }, createWriteStream(file));
  if (hash.digest('hex') !== sha256) throw new Error(`${url} does not match its published checksum.`);
}
