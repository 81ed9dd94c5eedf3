import { join } from 'node:path';
import type { Growth, GrowthWatch, HeapId } from '../../../core/ports/memory.ts';
import { compareSnapshots } from '../../heap/compare-snapshots.ts';
import type { Listener } from './dom-census.ts';
import { nameGrowth, nameListeners, type Scripts, scriptsIn } from './name-growth.ts';

/** What the page itself can list, and a snapshot cannot. */
export interface DomInventory {
  readonly listeners: readonly Listener[];
  readonly blankElements: readonly string[];
}

export interface WatchedHost {
  /** The heap of the process that renders the chat. */
  readonly chatHeap: HeapId;
  saveSnapshot(heap: HeapId, path: string): Promise<void>;
  takeInventory(): Promise<DomInventory>;
  loadScripts(heap: HeapId, scriptIds: readonly string[]): Promise<Scripts>;
}

export async function watchGrowth(
  host: WatchedHost,
  heaps: readonly HeapId[],
  folder: string,
): Promise<GrowthWatch> {
  const pathOf = (heap: HeapId, moment: string): string => join(folder, `${heap}-${moment}.heapsnapshot`);
  const capture = async (moment: string): Promise<DomInventory> => {
    const inventory = heaps.includes(host.chatHeap)
      ? await host.takeInventory()
      : { listeners: [], blankElements: [] };
    for (const heap of heaps) await host.saveSnapshot(heap, pathOf(heap, moment));
    return inventory;
  };
  const before = await capture('before');
  return {
    async finish() {
      const after = await capture('after');
      const growth = gainedIn(before.blankElements, after.blankElements).map(({ item, count }) =>
        blankGrowth(host.chatHeap, item, count),
      );
      for (const heap of heaps) {
        const grown = await compareSnapshots(pathOf(heap, 'before'), pathOf(heap, 'after'));
        const gained = heap === host.chatHeap ? gainedIn(before.listeners, after.listeners) : [];
        const scriptIds = [...scriptsIn(grown), ...gained.map(({ item }) => item.scriptId)];
        const scripts = await host.loadScripts(heap, scriptIds);
        const { listeners, rest } = nameListeners(heap, gained, grown, scripts);
        growth.push(...listeners, ...rest.map((each) => nameGrowth(heap, each, scripts)));
      }
      return { files: heaps.flatMap((heap) => [pathOf(heap, 'before'), pathOf(heap, 'after')]), growth };
    },
  };
}

function gainedIn<Item>(before: readonly Item[], after: readonly Item[]): { item: Item; count: number }[] {
  const tallies = new Map<string, { item: Item; count: number }>();
  const tally = (item: Item, change: number): void => {
    const key = JSON.stringify(item);
    tallies.set(key, { item, count: (tallies.get(key)?.count ?? 0) + change });
  };
  for (const item of before) tally(item, -1);
  for (const item of after) tally(item, 1);
  return [...tallies.values()].filter(({ count }) => count > 0);
}

function blankGrowth(heap: HeapId, description: string, count: number): Growth {
  return {
    heap,
    kind: 'blank-elements',
    owner: 'app',
    name: `blank ${description}`,
    count,
    bytes: 0,
    detachedNodes: 0,
    classes: [],
    path: [],
  };
}
