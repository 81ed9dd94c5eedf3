import { join } from 'node:path';
import type { GrowthWatch, HeapId, HolderGrowth } from '../../../core/ports/memory.ts';
import { compareSnapshots, type HeapGrowth } from '../../heap/compare-snapshots.ts';

export interface WatchedHost {
  /** The heap of the process that renders the chat. */
  readonly chatHeap: HeapId;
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
  const pathOf = (heap: HeapId, moment: string): string => join(folder, `${heap}-${moment}.heapsnapshot`);
  const blankBefore = await host.blankElements();
  for (const heap of heaps) await host.saveSnapshot(heap, pathOf(heap, 'before'));
  return {
    async finish() {
      const growth = blankGrowth(host.chatHeap, blankBefore, await host.blankElements());
      for (const heap of heaps) await host.saveSnapshot(heap, pathOf(heap, 'after'));
      // The renderer comes last: should it not survive the questions, the other heaps have had theirs.
      for (const heap of heaps.toReversed()) {
        growth.push(
          ...(await host.name(heap, await compareSnapshots(pathOf(heap, 'before'), pathOf(heap, 'after')))),
        );
      }
      return { files: heaps.flatMap((heap) => [pathOf(heap, 'before'), pathOf(heap, 'after')]), growth };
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
