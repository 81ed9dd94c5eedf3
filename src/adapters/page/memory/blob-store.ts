import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { sum } from '../../../core/stats/descriptive.ts';
import type { Targets } from '../cdp/targets.ts';

/**
 * Until it has worked out its limits, which may be minutes after its start, Chromium drops every blob beyond
 * 500 MB, so that a leak of blobs seems to end. Making a blob of a stream has it work them out now.
 */
const SETTLE_LIMITS = `new Response(new ReadableStream({
  start(stream) { stream.enqueue(new Uint8Array(1)); stream.close(); },
})).blob().then(() => {})`;

/** Chromium keeps blobs in its own process, and moves them to the disk when they become many. */
export class BlobStore {
  readonly #targets: Targets;
  #folders: Promise<string[]> | undefined;

  constructor(targets: Targets) {
    this.#targets = targets;
  }

  async bytesOnDisk(): Promise<number> {
    this.#folders ??= this.#prepare();
    return sum(await Promise.all((await this.#folders).map(bytesIn)));
  }

  async #prepare(): Promise<string[]> {
    const { page, browser } = this.#targets;
    await page.send('Runtime.evaluate', { expression: SETTLE_LIMITS, awaitPromise: true });
    const info = await browser?.send('SystemInfo.getInfo').catch(() => undefined);
    const profile = /--user-data-dir=(.+?)(?= --| about:|$)/.exec(info?.commandLine ?? '')?.[1];
    // Electron has no folder for each profile.
    return profile === undefined
      ? []
      : [join(profile, 'Default', 'blob_storage'), join(profile, 'blob_storage')];
  }
}

/** A blob's file goes when the blob does, which may be at any moment. */
async function bytesIn(folder: string): Promise<number> {
  const names = await readdir(folder, { recursive: true }).catch(() => []);
  const entries = await Promise.all(names.map((name) => stat(join(folder, name)).catch(() => undefined)));
  return sum(entries.map((entry) => (entry?.isFile() ? entry.size : 0)));
}
