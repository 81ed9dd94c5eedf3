import { closeSync, mkdirSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Page } from 'playwright';
import { ChatrigError, messageOf } from '../../../core/errors.ts';
import type {
  Census,
  GrowthWatch,
  HeapCensus,
  HeapId,
  HolderGrowth,
  LastingHeapId,
  Memory,
} from '../../../core/ports/memory.ts';
import type { HeapGrowth } from '../../heap/compare-snapshots.ts';
import type { DevToolsLink } from '../cdp/devtools-link.ts';
import { waitForQuiet } from '../cdp/quiet.ts';
import { ScriptResolver } from '../cdp/script-resolver.ts';
import type { Targets } from '../cdp/targets.ts';
import type { HostProgress } from '../host-progress.ts';
import type { HostProcesses } from '../processes/host-processes.ts';
import { BlobStore } from './blob-store.ts';
import { countFunctionsByQuery, countFunctionsBySnapshot } from './count-functions.ts';
import { DomCensus } from './dom-census.ts';
import { forgetResponses } from './forget-responses.ts';
import { watchGrowth } from './growth-watch.ts';
import { collectedHeapUsage, type HeapUsage } from './heap-usage.ts';
import { detachedEvents, listenedEvents } from './listened-events.ts';
import { fromItsFolder, nameGrowth, scriptsIn } from './name-growth.ts';
import { ProcessCensus } from './process-census.ts';

/** The workbench's snapshot takes some 20 s on two idle cores. */
const SNAPSHOT_TIMEOUT_MS = 600_000;
/** A page's functions are counted in a snapshot, which up to this size takes a few seconds at most. */
const MAX_BYTES_FOR_COUNTING = 32 * 1024 * 1024;

export class CdpMemory implements Memory {
  readonly heaps: readonly LastingHeapId[];
  readonly #targets: Targets;
  readonly #progress: HostProgress;
  readonly #lasting: ReadonlyMap<HeapId, DevToolsLink>;
  readonly #page: Page;
  readonly #dom: DomCensus;
  readonly #processes: HostProcesses;
  readonly #processCensus: ProcessCensus;

  constructor(targets: Targets, processes: HostProcesses, progress: HostProgress, page: Page) {
    this.#page = page;
    this.heaps = [...targets.heaps.keys()];
    this.#targets = targets;
    this.#lasting = targets.heaps;
    this.#progress = progress;
    this.#processes = processes;
    this.#processCensus = new ProcessCensus(processes, new BlobStore(targets));
    this.#dom = new DomCensus(targets.chat);
  }

  async collectGarbage(): Promise<void> {
    const links = [...this.#targets.heaps.values()];
    await this.#progress.guard('collecting garbage', () =>
      Promise.all(links.map((link) => link.send('HeapProfiler.collectGarbage'))),
    );
  }

  async usedBytes(heap: HeapId): Promise<number> {
    const link = await this.#link(heap);
    return (await this.#progress.guard('reading its heap', () => link.send('Runtime.getHeapUsage'))).usedSize;
  }

  takeCensus(): Promise<Census> {
    const take = async (): Promise<Census> => {
      forgetResponses(this.#page);
      // A UI goes on disposing of things for a moment after it has cleared the screen.
      await waitForQuiet(this.#targets, this.#progress);
      const collect = async (heap: HeapId) =>
        [heap, await collectedHeapUsage(await this.#link(heap))] as const;
      const usages = await Promise.all(this.heaps.map(collect));
      // Before the functions are counted, which takes memory of its own.
      const processes = await this.#processCensus.take(new Map(usages));
      const heaps = Promise.all(
        usages.map(async ([heap, usage]) => [heap, await this.#countHeap(heap, usage)] as const),
      );
      const counted = Object.fromEntries(await heaps);
      const { nodes, jsEventListeners: listeners } = await this.#targets.chat.send('Memory.getDOMCounters');
      return {
        ...{ heaps: counted, nodes, listeners, ...processes },
        detachedNodes: nodes - (await this.#dom.attachedNodes()),
        blankElements: (await this.#dom.blankElements()).length,
        looseListeners: listeners - (await this.#dom.listenersInPlace()),
        storage: await this.#dom.storage(),
      };
    };
    return this.#progress.guard('counting what it holds', take, 'task');
  }

  residentBytes(): Promise<number> {
    return this.#progress.guard('reading its memory', () => this.#processCensus.residentBytes());
  }

  watchGrowth(heaps: readonly HeapId[], folder: string): Promise<GrowthWatch> {
    const guarded = <T>(doing: string, work: () => Promise<T>): Promise<T> =>
      this.#progress.guard(doing, work, SNAPSHOT_TIMEOUT_MS);
    const name = async (heap: HeapId, grown: readonly HeapGrowth[]): Promise<HolderGrowth[]> => {
      const link = await this.#link(heap);
      const resolver = new ScriptResolver(link);
      const scripts = await guarded('giving its scripts', () => resolver.loadById(scriptsIn(grown)));
      const session = heap === 'webview' ? this.#targets.chat : this.#targets.page;
      // The target may have been collected since. The suspect stands without the name of its event.
      const ask = (question: () => Promise<string[]>): Promise<string[]> =>
        this.#progress.guard('listing listeners', question).catch(() => []);
      let ofDetached: Promise<string[]> | undefined;
      const eventsOf = async (growth: HeapGrowth): Promise<string[]> => {
        if (growth.kind === 'listener') return ask(() => listenedEvents(session, growth));
        if (growth.owner !== 'app' || growth.listeners <= 0 || growth.detachedNodes <= 0) return [];
        ofDetached ??= ask(() => detachedEvents(session));
        return ofDetached;
      };
      const named: HolderGrowth[] = [];
      for (const growth of grown) {
        const events = this.#lasting.has(heap) ? await eventsOf(growth) : [];
        named.push(nameGrowth(heap, growth, events, scripts));
      }
      return this.#lasting.has(heap) ? named : guarded('giving its folder', () => fromItsFolder(link, named));
    };
    return watchGrowth(
      {
        chatHeap: this.heaps.includes('webview') ? 'webview' : 'renderer',
        hasEnded: async (heap) =>
          !(await guarded('listing its threads', () => this.#processes.scripts.list())).some(
            ({ id }) => id === heap,
          ),
        saveSnapshot: (heap, path) => this.saveSnapshot(heap, path),
        blankElements: () => guarded('listing its elements', () => this.#dom.blankElements()),
        name,
      },
      heaps,
      folder,
    );
  }

  async saveSnapshot(heap: HeapId, path: string): Promise<void> {
    const link = await this.#link(heap);
    const partial = `${path}.partial`;
    let file: number;
    try {
      mkdirSync(dirname(path), { recursive: true });
      // It holds all of the app's memory, secrets included.
      file = openSync(partial, 'w', 0o600);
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
      await this.#progress.guard('taking a heap snapshot', take, SNAPSHOT_TIMEOUT_MS).finally(() => {
        link.off('HeapProfiler.addHeapSnapshotChunk', onChunk);
        closeSync(file);
      });
      if (writeFailure !== undefined) throw unwritable(path, writeFailure);
      renameSync(partial, path);
    } finally {
      rmSync(partial, { force: true });
    }
  }

  async #countHeap(heap: HeapId, { bytes, objectBytes }: HeapUsage): Promise<HeapCensus> {
    if (heap === 'extensionHost')
      return { bytes, callbacks: await countFunctionsByQuery(await this.#link(heap)) };
    if (objectBytes > MAX_BYTES_FOR_COUNTING) return { bytes };
    return { bytes, callbacks: await countFunctionsBySnapshot((path) => this.saveSnapshot(heap, path)) };
  }

  async #link(heap: HeapId): Promise<DevToolsLink> {
    const lasting = this.#lasting.get(heap);
    if (lasting) return lasting;
    const threads = await this.#progress.guard('listing its threads', () => this.#processes.scripts.list());
    const link = threads.find(({ id }) => id === heap)?.link;
    if (link) return link;
    throw new ChatrigError('usage', `This host has no ${heap} heap.`, {
      hint: `It has: ${threads.map(({ id }) => id).join(', ')}.`,
    });
  }
}

function unwritable(path: string, cause: unknown): ChatrigError {
  return new ChatrigError('output', `Cannot write ${path}: ${messageOf(cause)}`, {
    hint: 'A heap snapshot of VS Code needs some 250 MB. Free space, or choose another --out.',
    cause,
  });
}
