import { ChatrigError } from '../core/errors.ts';
import { BYTES_PER_MB } from '../core/metrics/catalogue.ts';
import type { Clock } from '../core/ports/clock.ts';
import type {
  Census,
  GrowthWatch,
  HeapId,
  HolderGrowth,
  LastingHeapId,
  Memory,
} from '../core/ports/memory.ts';
import { sum } from '../core/stats/descriptive.ts';
import type { FakeHostProfile } from './fake-host-profile.ts';
import { type FakePlace, processesOf } from './fake-processes.ts';

/** Something in the fake that keeps memory, rightly or not. */
export interface FakeHolder {
  readonly name: string;
  readonly kind: HolderGrowth['kind'];
  readonly heap?: HeapId;
  readonly place?: FakePlace;
  readonly owner?: HolderGrowth['owner'];
  readonly mbPerEntry?: number;
  /** How many entries it has now. Each is a listener, a callback or a detached tree, as `kind` says. */
  entries(state: { replies: number; repliesInChat: number; msSinceReply: number }): number;
}

export interface FakeMemoryOptions {
  readonly profile: FakeHostProfile;
  readonly defects: readonly string[];
  readonly clock: Clock;
  /** Aborts once the host is gone. */
  readonly signal: AbortSignal;
  readonly files: Set<string>;
}

const NODES_PER_REPLY = 12;
const GARBAGE_MB_PER_REPLY = 0.5;
const HISTORY_MB_PER_REPLY = 0.02;

const CALLBACK_KINDS: readonly HolderGrowth['kind'][] = ['listener', 'timer', 'observer', 'subscribers'];

const onePerReply: FakeHolder['entries'] = ({ replies }) => replies;

/** The demo's leaks, under the names that they have there. */
const PLANTED: Readonly<Record<string, FakeHolder>> = {
  'heap-leak': {
    name: 'Array in ReplyArchive.tokenScores',
    kind: 'collection',
    mbPerEntry: 3,
    entries: onePerReply,
  },
  'detached-dom': {
    name: 'detached DOM in ReplyArchive.clearedMessages',
    kind: 'detached-dom',
    entries: ({ replies, repliesInChat }) => replies - repliesInChat,
  },
  'listener-leak': { name: '"resize" listener on window', kind: 'listener', entries: onePerReply },
};

/** Heaps that hold a conversation's history, garbage until it is collected, and whatever leaks. */
export class FakeMemory implements Memory {
  readonly heaps: readonly LastingHeapId[];
  readonly #options: FakeMemoryOptions;
  readonly #holders: readonly FakeHolder[];
  #lastReplyAtMs = 0;
  #replies = 0;
  #repliesInChat = 0;
  #repliesSinceCollection = 0;

  constructor(options: FakeMemoryOptions) {
    const { isVsCode, leakMbPerReply = 0, holders = [] } = options.profile;
    this.heaps = isVsCode ? ['renderer', 'extensionHost'] : ['renderer'];
    this.#options = options;
    const planted = options.defects.flatMap((defect) => PLANTED[defect] ?? []);
    const archive: FakeHolder = {
      name: 'string in replies',
      kind: 'collection',
      mbPerEntry: leakMbPerReply,
      entries: onePerReply,
    };
    this.#holders = [...holders, ...planted, ...(leakMbPerReply > 0 ? [archive] : [])];
  }

  noteReply(): void {
    this.#lastReplyAtMs = this.#options.clock.now();
    this.#replies += 1;
    this.#repliesInChat += 1;
    this.#repliesSinceCollection += 1;
  }

  noteNewChat(byReload: boolean): void {
    if (byReload) this.#replies = 0;
    this.#repliesInChat = 0;
  }

  async collectGarbage(): Promise<void> {
    this.#options.signal.throwIfAborted();
    this.#repliesSinceCollection = 0;
  }

  async usedBytes(heap: HeapId): Promise<number> {
    this.#check(heap);
    const heldBytes = sum(this.#held().map((each) => (each.heap === heap ? each.bytes : 0)));
    const otherMb =
      this.#repliesInChat * HISTORY_MB_PER_REPLY + this.#repliesSinceCollection * GARBAGE_MB_PER_REPLY;
    return heldBytes + (10 + otherMb) * BYTES_PER_MB;
  }

  async takeCensus(): Promise<Census> {
    await this.collectGarbage();
    const heaps: { -readonly [Heap in HeapId]?: Census['heaps'][Heap] } = {};
    for (const heap of this.heaps) {
      const callbacks = 1_000 + this.#entries(heap, ...CALLBACK_KINDS);
      heaps[heap] = { bytes: await this.usedBytes(heap), callbacks };
    }
    return {
      heaps,
      nodes: 50 + NODES_PER_REPLY * (this.#repliesInChat + this.#entries('renderer', 'detached-dom')),
      listeners: 10 + this.#entries('renderer', 'listener'),
      detachedNodes: NODES_PER_REPLY * this.#entries('renderer', 'detached-dom'),
      blankElements: this.#entries('renderer', 'blank-elements'),
      looseListeners: this.#entries('renderer', 'listener'),
      ...processesOf(this.#held().map((held, index) => ({ ...held, place: this.#holders[index]?.place }))),
    };
  }

  async residentBytes(): Promise<number> {
    this.#options.signal.throwIfAborted();
    return sum(
      this.#held().map(({ bytes }, index) => (this.#holders[index]?.place?.in === 'storage' ? 0 : bytes)),
    );
  }

  async watchGrowth(heaps: readonly HeapId[], folder: string): Promise<GrowthWatch> {
    const files: string[] = [];
    const capture = async (moment: string): Promise<HolderGrowth[]> => {
      for (const heap of heaps) {
        files.push(`${folder}/${heap}-${moment}.heapsnapshot`);
        await this.saveSnapshot(heap, `${folder}/${heap}-${moment}.heapsnapshot`);
      }
      return this.#held().filter(({ heap }) => heaps.includes(heap));
    };
    const before = await capture('before');
    return {
      finish: async () => {
        const after = await capture('after');
        if (this.#options.profile.truncatesSnapshots) {
          throw new ChatrigError('host', `The heap snapshot ${files[0]} cannot be read: it is cut short.`);
        }
        const growth = after.map((held, index) => {
          const gain = (what: 'count' | 'bytes' | 'detachedNodes' | 'listeners' | 'callbacks'): number =>
            held[what] - (before[index]?.[what] ?? 0);
          return {
            ...held,
            count: gain('count'),
            bytes: gain('bytes'),
            detachedNodes: gain('detachedNodes'),
            listeners: gain('listeners'),
            callbacks: gain('callbacks'),
          };
        });
        return { files, growth: growth.filter(({ count }) => count > 0) };
      },
    };
  }

  async saveSnapshot(heap: HeapId, path: string): Promise<void> {
    this.#check(heap);
    this.#options.files.add(path);
  }

  /** All that each holder has, as growth from nothing. */
  #held(): HolderGrowth[] {
    const msSinceReply = this.#options.clock.now() - this.#lastReplyAtMs;
    const state = { replies: this.#replies, repliesInChat: this.#repliesInChat, msSinceReply };
    return this.#holders.map((holder) => {
      const { name, kind, owner = 'app', mbPerEntry = 0, entries } = holder;
      const count = entries(state);
      const bytes = count * mbPerEntry * BYTES_PER_MB;
      const detachedNodes = kind === 'detached-dom' ? count * NODES_PER_REPLY : 0;
      return {
        heap: heapOf(holder),
        kind,
        owner,
        name,
        count,
        bytes,
        detachedNodes,
        listeners: kind === 'listener' ? count : 0,
        callbacks: CALLBACK_KINDS.includes(kind) ? count : 0,
        classes: [],
        path: ['Window', name],
      };
    });
  }

  #entries(heap: HeapId, ...kinds: readonly HolderGrowth['kind'][]): number {
    return sum(
      this.#held().map((each) => (each.heap === heap && kinds.includes(each.kind) ? each.count : 0)),
    );
  }

  #check(heap: HeapId): void {
    this.#options.signal.throwIfAborted();
    const exists =
      this.heaps.some((each) => each === heap) || this.#holders.some((holder) => heapOf(holder) === heap);
    if (!exists) throw new ChatrigError('usage', `This host has no ${heap} heap.`);
  }
}

function heapOf({ heap = 'renderer', place }: FakeHolder): HeapId {
  if (!place) return heap;
  return place.in === 'heap' ? place.process.id : 'no heap';
}
