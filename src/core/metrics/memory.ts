import type { HeapSizes } from '../observe/observation.ts';
import { BYTES_PER_MB, defineMetric, type MetricDefinition } from './metric.ts';
import { countOf, msIn } from './rendering.ts';

const before = ({ beforeBytes }: HeapSizes): number => beforeBytes;
const after = ({ afterBytes }: HeapSizes): number => afterBytes;
const grown = ({ afterBytes, beforeBytes }: HeapSizes): number => afterBytes - beforeBytes;
const kept = ({ collectedBytes, beforeBytes }: HeapSizes): number => collectedBytes - beforeBytes;

export const memory = {
  heapUsedBefore: ofHeap('heap', before, "The renderer's heap before the sample, after a forced collection"),
  heapUsedAfter: ofHeap('heap', after, "The renderer's heap after the sample"),
  heapDelta: ofHeap('heap', grown, '`heapUsedAfter` less `heapUsedBefore`'),
  heapDeltaPostGC: ofHeap('heap', kept, 'The same, after another forced collection'),
  gcDurationMs: defineMetric({
    unit: 'ms',
    definition: 'Main-thread pauses for garbage collection',
    floor: 10,
    needs: ['trace'],
    read: ({ trace }) => msIn(trace, 'major-gc', 'minor-gc'),
  }),
  majorGCs: countOf('major-gc', 'Full collections', 2),
  minorGCs: countOf('minor-gc', 'Young-generation collections', 2),
};

export const extHost = {
  extHostHeapUsedBefore: ofHeap(
    'extensionHostHeap',
    before,
    "The extension host's heap before, after a forced collection",
  ),
  extHostHeapUsedAfter: ofHeap('extensionHostHeap', after, "The extension host's heap after the sample"),
  extHostHeapDelta: ofHeap('extensionHostHeap', grown, '`extHostHeapUsedAfter` less `extHostHeapUsedBefore`'),
  extHostHeapDeltaPostGC: ofHeap('extensionHostHeap', kept, 'The same, after another forced collection'),
};

function ofHeap(
  heap: 'heap' | 'extensionHostHeap',
  bytesOf: (sizes: HeapSizes) => number,
  definition: string,
): MetricDefinition {
  return defineMetric({
    unit: 'MB',
    definition,
    needs: [heap],
    read: (observed) => bytesOf(observed[heap]) / BYTES_PER_MB,
  });
}
