import { BYTES_PER_MB } from '../metrics/catalogue.ts';
import type { Census, HeapId, HolderGrowth } from '../ports/memory.ts';

/** One quantity that is followed from census to census. */
export interface Measure {
  readonly id: string;
  readonly label: string;
  /**
   * - `heap`: in MB, and a leak above the threshold.
   * - `count`: a leak whenever it grows steadily.
   * - `detached`: the same, if the snapshots show that it is the app that holds them.
   * - `callbacks`: the same, if the snapshots show what they are registered with.
   * - `total`: includes what the UI rightly keeps, so it is only reported.
   */
  readonly rule: 'heap' | 'count' | 'detached' | 'callbacks' | 'total';
  /** The heap whose snapshots can explain it. */
  readonly heap: HeapId;
  read(census: Census): number;
  /** How much of this quantity a holder gained. */
  shareOf(growth: HolderGrowth): number;
}

export const HEAP_LABELS: Record<HeapId, string> = {
  renderer: 'renderer',
  webview: 'webview',
  extensionHost: 'extension host',
};

const SUBSCRIPTIONS: readonly HolderGrowth['kind'][] = ['timer', 'observer', 'subscribers'];

/** What can be followed on the host that gave this census. */
export function measuresOf({ heaps: present }: Census): Measure[] {
  const heaps = (['renderer', 'webview', 'extensionHost'] as const).filter((heap) => present[heap]);
  const inChat = (
    id: Exclude<keyof Census, 'heaps'>,
    label: string,
    rule: Measure['rule'],
    shareOf: Measure['shareOf'] = () => 0,
  ): Measure => ({
    id,
    label,
    rule,
    heap: present.webview ? 'webview' : 'renderer',
    read: (census) => census[id],
    shareOf,
  });
  return [
    ...heaps.map(
      (heap): Measure => ({
        id: `${heap}HeapMB`,
        label: `${HEAP_LABELS[heap]} heap`,
        rule: 'heap',
        heap,
        read: (census) => (census.heaps[heap]?.bytes ?? Number.NaN) / BYTES_PER_MB,
        shareOf: ({ owner, bytes }) => (owner === 'browser' ? 0 : bytes / BYTES_PER_MB),
      }),
    ),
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
        label: `${HEAP_LABELS[heap]} callbacks`,
        rule: 'callbacks',
        heap,
        read: (census) => census.heaps[heap]?.callbacks ?? Number.NaN,
        shareOf: ({ kind, callbacks }) => (SUBSCRIPTIONS.includes(kind) ? callbacks : 0),
      }),
    ),
  ];
}
