import { closeSync, mkdirSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { ChatrigError, messageOf } from '../../../core/errors.ts';
import type {
  Census,
  GrowthWatch,
  HeapCensus,
  HeapId,
  HolderGrowth,
  Memory,
} from '../../../core/ports/memory.ts';
import type { HeapGrowth } from '../../heap/compare-snapshots.ts';
import type { CrashWatcher } from '../crash-watcher.ts';
import { countFunctionsByQuery, countFunctionsBySnapshot } from './count-functions.ts';
import type { DevToolsLink } from './devtools-link.ts';
import { DomCensus } from './dom-census.ts';
import { watchGrowth } from './growth-watch.ts';
import { listenedEvents } from './listened-events.ts';
import { nameGrowth, scriptsIn } from './name-growth.ts';
import { waitForQuiet } from './quiet.ts';
import { ScriptResolver } from './script-resolver.ts';
import type { Targets } from './targets.ts';

/** The workbench's snapshot takes some 20 s on two idle cores. */
const SNAPSHOT_TIMEOUT_MS = 600_000;
/** A UI goes on disposing of things for a moment after it has cleared the screen. */
const QUIET_BEFORE_CENSUS = { forMs: 100, withinMs: 2_000 };
/** A page's functions are counted in a snapshot, which up to this size takes a few seconds at most. */
const MAX_BYTES_FOR_COUNTING = 32 * 1024 * 1024;

export class CdpMemory implements Memory {
  readonly heaps: readonly HeapId[];
  readonly #targets: Targets;
  readonly #watcher: CrashWatcher;
  readonly #dom: DomCensus;

  constructor(targets: Targets, watcher: CrashWatcher) {
    this.heaps = [...targets.heaps.keys()];
    this.#targets = targets;
    this.#watcher = watcher;
    this.#dom = new DomCensus(targets.chat);
  }

  async collectGarbage(): Promise<void> {
    const links = [...this.#targets.heaps.values()];
    await this.#watcher.guard('collecting garbage', () =>
      Promise.all(links.map((link) => link.send('HeapProfiler.collectGarbage'))),
    );
  }

  async usedBytes(heap: HeapId): Promise<number> {
    const link = this.#link(heap);
    return (await this.#watcher.guard('reading its heap', () => link.send('Runtime.getHeapUsage'))).usedSize;
  }

  async countDom(): Promise<{ nodes: number; listeners: number }> {
    const { chat } = this.#targets;
    const counters = await this.#watcher.guard('counting nodes', () => chat.send('Memory.getDOMCounters'));
    return { nodes: counters.nodes, listeners: counters.jsEventListeners };
  }

  takeCensus(): Promise<Census> {
    const take = async (): Promise<Census> => {
      await waitForQuiet(this.#targets, QUIET_BEFORE_CENSUS.forMs, QUIET_BEFORE_CENSUS.withinMs);
      const heaps = Promise.all(this.heaps.map(async (heap) => [heap, await this.#countHeap(heap)] as const));
      const counted = { heaps: Object.fromEntries(await heaps), ...(await this.countDom()) };
      return {
        ...counted,
        detachedNodes: counted.nodes - (await this.#dom.attachedNodes()),
        blankElements: (await this.#dom.blankElements()).length,
        looseListeners: counted.listeners - (await this.#dom.listenersInPlace()),
      };
    };
    return this.#watcher.guard('counting what it holds', take, 4 * this.#watcher.idleTimeoutMs);
  }

  watchGrowth(heaps: readonly HeapId[], folder: string): Promise<GrowthWatch> {
    const guarded = <T>(doing: string, work: () => Promise<T>): Promise<T> =>
      this.#watcher.guard(doing, work, SNAPSHOT_TIMEOUT_MS);
    const name = async (heap: HeapId, grown: readonly HeapGrowth[]): Promise<HolderGrowth[]> => {
      const resolver = new ScriptResolver(this.#link(heap));
      const scripts = await guarded('giving its scripts', () => resolver.loadById(scriptsIn(grown)));
      const session = heap === 'webview' ? this.#targets.chat : this.#targets.page;
      // The target may have been collected since. The suspect stands without the name of its event.
      const eventsOf = (growth: HeapGrowth): Promise<string[]> =>
        this.#watcher.guard('listing listeners', () => listenedEvents(session, growth)).catch(() => []);
      const named: HolderGrowth[] = [];
      for (const growth of grown) {
        const events = growth.kind === 'listener' ? await eventsOf(growth) : [];
        named.push(nameGrowth(heap, growth, events, scripts));
      }
      return named;
    };
    return watchGrowth(
      {
        chatHeap: this.heaps.includes('webview') ? 'webview' : 'renderer',
        saveSnapshot: (heap, path) => this.saveSnapshot(heap, path),
        blankElements: () => guarded('listing its elements', () => this.#dom.blankElements()),
        name,
      },
      heaps,
      folder,
    );
  }

  async saveSnapshot(heap: HeapId, path: string): Promise<void> {
    const link = this.#link(heap);
    const partial = `${path}.partial`;
    let file: number;
    try {
      mkdirSync(dirname(path), { recursive: true });
      file = openSync(partial, 'w');
    } catch (cause) {
      throw unwritable(path, cause);
    }
    let writeFailure: unknown;
    // The protocol has no back-pressure, so a write that waited would pile the snapshot up in memory.
    const onChunk = ({ chunk }: { chunk: string }): void => {
      try {
        if (writeFailure === undefined) writeFileSync(file, chunk);
      } catch (error) {
        writeFailure = error;
      }
    };
    link.on('HeapProfiler.addHeapSnapshotChunk', onChunk);
    try {
      const take = (): Promise<unknown> => link.send('HeapProfiler.takeHeapSnapshot');
      await this.#watcher.guard('taking a heap snapshot', take, SNAPSHOT_TIMEOUT_MS).finally(() => {
        link.off('HeapProfiler.addHeapSnapshotChunk', onChunk);
        closeSync(file);
      });
      if (writeFailure !== undefined) throw unwritable(path, writeFailure);
      renameSync(partial, path);
    } finally {
      rmSync(partial, { force: true });
    }
  }

  async #countHeap(heap: HeapId): Promise<HeapCensus> {
    const link = this.#link(heap);
    // V8 keeps the arguments of the last thousand console calls for an inspector to see.
    await link.send('Runtime.discardConsoleEntries');
    await link.send('HeapProfiler.collectGarbage');
    const { usedSize, backingStorageSize } = await link.send('Runtime.getHeapUsage');
    const bytes = usedSize + (backingStorageSize ?? (await nodeBufferBytes(link)));
    if (heap === 'extensionHost') return { bytes, callbacks: await countFunctionsByQuery(link) };
    if (usedSize > MAX_BYTES_FOR_COUNTING) return { bytes };
    return { bytes, callbacks: await countFunctionsBySnapshot((path) => this.saveSnapshot(heap, path)) };
  }

  #link(heap: HeapId): DevToolsLink {
    const link = this.#targets.heaps.get(heap);
    if (link) return link;
    throw new ChatrigError('usage', `This host has no ${heap} heap.`, {
      hint: `It has: ${this.heaps.join(', ')}.`,
    });
  }
}

function unwritable(path: string, cause: unknown): ChatrigError {
  return new ChatrigError('output', `Cannot write ${path}: ${messageOf(cause)}`, {
    hint: 'A heap snapshot of VS Code needs some 250 MB. Free space, or choose another --out.',
    cause,
  });
}

/** For a V8 whose protocol does not tell the size of array buffers. */
async function nodeBufferBytes(link: DevToolsLink): Promise<number> {
  const expression = 'globalThis.process?.memoryUsage?.().arrayBuffers ?? 0';
  return Number((await link.send('Runtime.evaluate', { expression })).result.value ?? 0);
}
