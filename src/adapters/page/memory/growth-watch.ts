import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { GrowthWatch, HeapId, HolderGrowth } from '../../../core/ports/memory.ts';
import { compareSnapshots, type HeapGrowth } from '../../heap/compare-snapshots.ts';

export interface WatchedHost {
  /** The heap of the process that renders the chat. */
  readonly chatHeap: HeapId;
  hasEnded(heap: HeapId): Promise<boolean>;
  saveSnapshot(heap: HeapId, path: string): Promise<void>;
  blankElements(): Promise<readonly string[]>;
  /** Asks the running host for what a snapshot lacks: sources, and the names of events. */
  name(heap: HeapId, growth: readonly HeapGrowth[]): Promise<HolderGrowth[]>;
}

export async function watchGrowth(
  host: WatchedHost,
  heaps: readonly HeapId[],
  folder: string,
): Promise<GrowthWatch> {
  const pathsOf = (heap: HeapId): [string, string] => {
    const stem = join(folder, heap.replace(/[^\w.-]+/g, '-'));
    return [`${stem}-before.heapsnapshot`, `${stem}-after.heapsnapshot`];
  };
  const watched = new Set(heaps);
  /** A worker or a server's process may end at any moment, and then holds nothing. */
  const forEach = async (
    order: readonly HeapId[],
    work: (heap: HeapId) => Promise<unknown>,
  ): Promise<void> => {
    for (const heap of order) {
      await work(heap).catch(async (error: unknown) => {
        if (!(await host.hasEnded(heap))) throw error;
        watched.delete(heap);
        for (const path of pathsOf(heap)) await rm(path, { force: true });
      });
    }
  };
  const blankBefore = await host.blankElements();
  await forEach(heaps, (heap) => host.saveSnapshot(heap, pathsOf(heap)[0]));
  return {
    async finish() {
      const growth = blankGrowth(host.chatHeap, blankBefore, await host.blankElements());
      await forEach([...watched], (heap) => host.saveSnapshot(heap, pathsOf(heap)[1]));
      // The renderer comes last: should it not survive the questions, the other heaps have had theirs.
      await forEach([...watched].reverse(), async (heap) =>
        growth.push(...(await host.name(heap, await compareSnapshots(...pathsOf(heap))))),
      );
      return { files: [...watched].flatMap(pathsOf), growth };
    },
  };
}

function blankGrowth(heap: HeapId, before: readonly string[], after: readonly string[]): HolderGrowth[] {
  const gains = new Map<string, number>();
  for (const element of before) gains.set(element, (gains.get(element) ?? 0) - 1);
  for (const element of after) gains.set(element, (gains.get(element) ?? 0) + 1);
  const nothingElse = { bytes: 0, detachedNodes: 0, listeners: 0, callbacks: 0, classes: [], path: [] };
  return [...gains]
    .filter(([, count]) => count > 0)
    .map(([element, count]) => ({
      heap,
      kind: 'blank-elements',
      owner: 'app',
      name: `blank ${element}`,
      count,
      ...nothingElse,
    }));
}
