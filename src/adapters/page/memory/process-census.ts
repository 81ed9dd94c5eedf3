import type { HeapId, ProcessMemory } from '../../../core/ports/memory.ts';
import { sum } from '../../../core/stats/descriptive.ts';
import { readProcessUsage } from '../../system/process-usage.ts';
import type { HostProcesses } from '../processes/host-processes.ts';
import type { ScriptThread } from '../processes/script-threads.ts';
import type { SystemProcess } from '../processes/system-processes.ts';
import type { BlobStore } from './blob-store.ts';
import { collectedHeapUsage, type HeapUsage } from './heap-usage.ts';

/** A thread that is blocked, as in `Atomics.wait`, never answers. */
const ANSWER_TIMEOUT_MS = 10_000;

interface Counted {
  readonly processes: readonly ProcessMemory[];
  readonly unwatched: readonly string[];
}

/** The memory of a launch's workers and servers, and what every process holds outside its heaps. */
export class ProcessCensus {
  readonly #processes: HostProcesses;
  readonly #blobs: BlobStore;
  readonly #lastUsage = new Map<string, HeapUsage>();
  readonly #stillAsked = new Set<string>();

  constructor(processes: HostProcesses, blobs: BlobStore) {
    this.#blobs = blobs;
    this.#processes = processes;
  }

  async residentBytes(): Promise<number> {
    return sum((await this.#withPrivateBytes()).map(({ bytes, residentBytes }) => bytes ?? residentBytes));
  }

  /** `known` has the heaps that were counted already: the page's, a webview's and the extension host's. */
  async take(known: ReadonlyMap<HeapId, HeapUsage>): Promise<Counted> {
    const threads = (await this.#processes.scripts.list()).filter(({ id }) => !known.has(id));
    await Promise.all(threads.map((thread) => this.#ask(thread)));
    const usageOf = (id: string): HeapUsage | undefined => known.get(id) ?? this.#lastUsage.get(id);
    // A heap also reserves pages that it has not touched.
    const outside = (bytes: number, heaps: readonly string[]): number =>
      Math.max(0, bytes - sum(heaps.map((id) => usageOf(id)?.reservedBytes ?? 0)));
    const workers = threads.filter(({ role }) => role === 'worker');
    const all = await this.#withPrivateBytes();
    const readable = all.flatMap(({ id, role, label, bytes }) =>
      bytes === undefined ? [] : { id, role, label, bytes },
    );
    // DevTools does not tell which renderer a thread is in, so the renderers count as one.
    const renderers = readable.filter(({ role }) => role === 'page');
    const inRenderers = ['renderer', 'webview', ...workers.map(({ id }) => id)];
    const outsideBytes = outside(sum(renderers.map(({ bytes }) => bytes)), inRenderers);
    const processes: ProcessMemory[] = [
      ...(renderers.length > 0 ? [{ id: 'renderer', role: 'page', label: 'the page', outsideBytes }] : []),
      ...workers.map(({ id, role, label }) => ({ id, role, label, heapBytes: usageOf(id)?.bytes })),
      ...readable
        .filter(({ role }) => role !== 'page')
        .map(({ bytes, ...process }) => ({
          ...process,
          heapBytes: this.#lastUsage.get(process.id)?.bytes,
          outsideBytes: outside(bytes, [process.id]),
        })),
      ...all
        .filter(({ id, bytes }) => bytes === undefined && this.#lastUsage.has(id))
        .map(({ id, role, label }) => ({ id, role, label, heapBytes: usageOf(id)?.bytes })),
    ];
    const silent = threads.filter(({ id }) => this.#stillAsked.has(id));
    const unwatched = [
      ...silent.map(({ label }) => `the heap of ${label}, which did not answer`),
      ...(readable.length === 0
        ? [
            `${process.platform === 'win32' ? 'servers and ' : ''}memory outside the JavaScript heaps, which this system does not tell`,
          ]
        : []),
    ];
    return { processes, unwatched };
  }

  /** One that does not answer keeps its last reading, and is not waited for again until it has. */
  async #ask({ id, link }: ScriptThread): Promise<void> {
    if (this.#stillAsked.has(id)) return;
    this.#stillAsked.add(id);
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve) => {
      timer = setTimeout(resolve, ANSWER_TIMEOUT_MS);
      collectedHeapUsage(link)
        .then(
          (usage) => this.#lastUsage.set(id, usage),
          // It has ended since it was listed.
          () => this.#lastUsage.delete(id),
        )
        .then(() => this.#stillAsked.delete(id))
        .then(() => resolve());
    });
    clearTimeout(timer);
  }

  async #withPrivateBytes(): Promise<
    (SystemProcess & { bytes: number | undefined; residentBytes: number })[]
  > {
    const listed = await this.#processes.system.list();
    const usages = await readProcessUsage(listed.map(({ pid }) => pid));
    const blobBytes = await this.#blobs.bytesOnDisk();
    return listed.map((process) => {
      const { privateBytes: own, residentBytes = 0 } = usages.find(({ pid }) => pid === process.pid) ?? {};
      const keepsBlobs = process.id === 'browser' || process.id === 'main';
      return { ...process, residentBytes, bytes: own && own + (keepsBlobs ? blobBytes : 0) };
    });
  }
}
