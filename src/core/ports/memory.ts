import type { AppProcess } from './processes.ts';

/** `renderer`, `webview`, `extensionHost`, or the id of another process that runs JavaScript. */
export type HeapId = string;

/** The heaps that last as long as their host. */
export type LastingHeapId = 'renderer' | 'extensionHost' | 'webview';

export interface Memory {
  /** A webview is listed only where it has a heap of its own. */
  readonly heaps: readonly LastingHeapId[];
  /** Forces a full collection of every heap. */
  collectGarbage(): Promise<void>;
  usedBytes(heap: HeapId): Promise<number>;
  /** Collects garbage, and counts what is left. */
  takeCensus(): Promise<Census>;
  /** What all the app's processes hold now, garbage included. It is quick, and disturbs nothing. */
  residentBytes(): Promise<number>;
  /** Writes a `.heapsnapshot` file. */
  saveSnapshot(heap: HeapId, path: string): Promise<void>;
  /** Takes a snapshot of each of these heaps, to compare with a later one. */
  watchGrowth(heaps: readonly HeapId[], folder: string): Promise<GrowthWatch>;
}

export interface Census {
  readonly heaps: { readonly [Heap in HeapId]?: HeapCensus };
  /** Detached ones included. */
  readonly nodes: number;
  /** Nodes that are in no frame's document. The browser has a few of its own. */
  readonly detachedNodes: number;
  /** Children of `head` and `body` that show no text, as portals and style sheets are. */
  readonly blankElements: number;
  readonly listeners: number;
  /** All listeners but those that an element now in the page had when a census first met it. */
  readonly looseListeners: number;
  /** Workers, servers, and what any process holds outside its heap. Absent where a host cannot tell. */
  readonly processes?: readonly ProcessMemory[];
  readonly storage?: readonly StorageUse[];
  /** What this census could not see, each as a phrase: "the heap of the worker a.js, which did not answer". */
  readonly unwatched?: readonly string[];
}

export interface ProcessMemory extends AppProcess {
  /** Of a JavaScript heap that is not in `Census.heaps`. Its id is one to take a snapshot by. */
  readonly heapBytes?: number;
  /** Resident memory less what JavaScript heaps take of it, so all of a process that has none. */
  readonly outsideBytes?: number;
}

/** What the page keeps in one kind of the browser's storage. */
export interface StorageUse {
  readonly id: string;
  readonly label: string;
  readonly bytes: number;
  /** Given where it is small enough to be reached. */
  readonly quotaBytes?: number;
}

export interface HeapCensus {
  /** With the array buffers and external strings that the heap's objects own. */
  readonly bytes: number;
  /** Live functions. Each timer, observer and subscriber holds one. Absent where counting is too slow. */
  readonly callbacks?: number;
}

export interface GrowthWatch {
  /** Takes the second snapshots, and says what has grown since the first. */
  finish(): Promise<{ readonly files: readonly string[]; readonly growth: readonly HolderGrowth[] }>;
}

export const GROWTH_KINDS = [
  'listener',
  'timer',
  'observer',
  'subscribers',
  'detached-dom',
  'blank-elements',
  'collection',
  'objects',
] as const;

/** What one holder, or several that are alike, gained between two snapshots, less what it let go. */
export interface HolderGrowth {
  readonly heap: HeapId;
  readonly kind: (typeof GROWTH_KINDS)[number];
  /** `engine` is compiled code and its bookkeeping; `browser` is memory outside the JavaScript heap. */
  readonly owner: 'app' | 'browser' | 'engine' | 'harness';
  readonly name: string;
  /** Entries that the holder gained. */
  readonly count: number;
  /** Those entries and everything new that they keep alive. */
  readonly bytes: number;
  readonly detachedNodes: number;
  readonly listeners: number;
  readonly callbacks: number;
  /** The largest first. */
  readonly classes: readonly { readonly name: string; readonly count: number; readonly bytes: number }[];
  /** From a root of the heap to one of the entries. */
  readonly path: readonly string[];
  /** `FILE:LINE`, in the original code where a source map gives it. */
  readonly source?: string;
  /** The source is the likeliest of several, or only that of something near the holder. */
  readonly isSourceGuessed?: boolean;
  /** What the listeners that it keeps are for, where that could be told. */
  readonly events?: readonly string[];
  readonly listener?: { readonly event: string; readonly target: string; readonly handler: string };
}
