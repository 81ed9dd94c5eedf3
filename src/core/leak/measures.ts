import { BYTES_PER_MB } from '../metrics/catalogue.ts';
import type { Census, HeapId, HolderGrowth } from '../ports/memory.ts';
import type { Measure } from './measure.ts';
import { processMeasures, storageMeasures } from './process-measures.ts';

/** Within a sentence, after "the". */
export function heapLabel(heap: HeapId): string {
  return heap === 'extensionHost' ? 'extension host' : heap;
}

const SUBSCRIPTIONS: readonly HolderGrowth['kind'][] = ['timer', 'observer', 'subscribers'];

/** What can be followed on the host that gave these censuses. */
export function measuresOf(censuses: readonly Census[]): Measure[] {
  const present = censuses[0]?.heaps ?? {};
  const heaps = Object.keys(present).filter((heap) => present[heap]);
  const inChat = (
    id: 'nodes' | 'detachedNodes' | 'blankElements' | 'listeners' | 'looseListeners',
    label: string,
    rule: Measure['rule'],
    shareOf: Measure['shareOf'] = () => 0,
  ): Measure => ({
    id,
    label,
    rule,
    heaps: [present.webview ? 'webview' : 'renderer'],
    read: (census) => census[id],
    shareOf,
  });
  return [
    ...heaps.map(
      (heap): Measure => ({
        id: `${heap}HeapMB`,
        label: `${heapLabel(heap)} heap`,
        rule: 'heap',
        heaps: [heap],
        read: (census) => (census.heaps[heap]?.bytes ?? Number.NaN) / BYTES_PER_MB,
        shareOf: ({ owner, bytes }) => (owner === 'browser' ? 0 : bytes / BYTES_PER_MB),
      }),
    ),
    ...processMeasures(censuses),
    inChat('nodes', 'DOM nodes', 'total'),
    inChat('detachedNodes', 'detached nodes', 'detached', ({ detachedNodes }) => detachedNodes),
    inChat('blankElements', 'blank elements', 'count', ({ kind, count }) =>
      kind === 'blank-elements' ? count : 0,
    ),
    inChat('listeners', 'listeners', 'total'),
    inChat('looseListeners', 'loose listeners', 'count', ({ listeners }) => listeners),
    ...heaps.map(
      (heap): Measure => ({
        id: `${heap}Callbacks`,
        label: `${heapLabel(heap)} callbacks`,
        rule: 'callbacks',
        heaps: [heap],
        read: (census) => census.heaps[heap]?.callbacks ?? Number.NaN,
        shareOf: ({ kind, callbacks }) => (SUBSCRIPTIONS.includes(kind) ? callbacks : 0),
      }),
    ),
    ...storageMeasures(censuses),
  ];
}
