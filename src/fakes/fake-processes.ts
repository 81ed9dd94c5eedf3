import { BYTES_PER_MB } from '../core/metrics/catalogue.ts';
import type { Census, ProcessMemory } from '../core/ports/memory.ts';
import type { AppProcess } from '../core/ports/processes.ts';
import { sum } from '../core/stats/descriptive.ts';

/** Where a holder keeps its entries, if not in one of the lasting heaps. */
export type FakePlace =
  /** In that process's heap, outside any heap, or each in a process of its own that is like that one. */
  | { readonly in: 'heap' | 'outside' | 'processes'; readonly process: AppProcess }
  | { readonly in: 'storage'; readonly quotaMB?: number };

export interface Held {
  readonly place: FakePlace | undefined;
  readonly count: number;
  readonly bytes: number;
}

const PAGE: AppProcess = { id: 'renderer', role: 'page', label: 'the page' };
const IDLE_BYTES = 5 * BYTES_PER_MB;

/** The part of a census that is about other processes and storage. */
export function processesOf(held: readonly Held[]): Required<Pick<Census, 'processes' | 'storage'>> {
  const processes = new Map<string, ProcessMemory>([[PAGE.id, { ...PAGE, outsideBytes: IDLE_BYTES }]]);
  const add = (process: AppProcess, key: 'heapBytes' | 'outsideBytes', bytes: number): void => {
    const known: ProcessMemory = processes.get(process.id) ?? process;
    processes.set(process.id, { ...known, [key]: (known[key] ?? IDLE_BYTES) + bytes });
  };
  for (const { place, count, bytes } of held) {
    if (!place || place.in === 'storage') continue;
    const { process } = place;
    if (place.in !== 'processes') add(process, place.in === 'heap' ? 'heapBytes' : 'outsideBytes', bytes);
    else {
      const key = process.role === 'worker' ? 'heapBytes' : 'outsideBytes';
      for (let index = 0; index < count; index += 1)
        add({ ...process, id: `${process.id}#${index}` }, key, bytes / count);
    }
  }
  const stored = held.flatMap(({ place, bytes }) => (place?.in === 'storage' ? { ...place, bytes } : []));
  const quotaMB = stored[0]?.quotaMB;
  const quotaBytes = quotaMB && quotaMB * BYTES_PER_MB;
  const bytes = Math.min(quotaBytes ?? Infinity, sum(stored.map((each) => each.bytes)));
  return {
    processes: [...processes.values()],
    storage: [{ id: 'storage', label: 'storage', bytes, quotaBytes }],
  };
}
