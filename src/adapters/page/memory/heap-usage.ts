import type { DevToolsLink } from '../cdp/devtools-link.ts';

export interface HeapUsage {
  /** JavaScript objects alone. */
  readonly objectBytes: number;
  /** With the array buffers and external strings that they own. */
  readonly bytes: number;
  /** What the heap takes of its process: all of the above, its free space, and the DOM. */
  readonly reservedBytes: number;
}

/** What is left of a thread's heap after a full collection. */
export async function collectedHeapUsage(link: DevToolsLink): Promise<HeapUsage> {
  // V8 keeps the arguments of the last thousand console calls for an inspector to see.
  await link.send('Runtime.discardConsoleEntries');
  await link.send('HeapProfiler.collectGarbage');
  const usage = await link.send('Runtime.getHeapUsage');
  const bufferBytes = usage.backingStorageSize ?? (await nodeBufferBytes(link));
  return {
    objectBytes: usage.usedSize,
    bytes: usage.usedSize + bufferBytes,
    reservedBytes: usage.totalSize + bufferBytes + (usage.embedderHeapUsedSize ?? 0),
  };
}

/** For a V8 whose protocol does not tell the size of array buffers. */
async function nodeBufferBytes(link: DevToolsLink): Promise<number> {
  const expression = 'globalThis.process?.memoryUsage?.().arrayBuffers ?? 0';
  return Number((await link.send('Runtime.evaluate', { expression })).result.value ?? 0);
}
