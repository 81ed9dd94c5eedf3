import { ChatrigError } from '../core/errors.ts';
import { BYTES_PER_MB } from '../core/metrics/catalogue.ts';
import type { HeapId, Memory } from '../core/ports/host-driver.ts';

export interface FakeMemoryOptions {
  readonly heaps: readonly HeapId[];
  readonly defect: string | undefined;
  readonly leakMbPerReply: number;
  /** Throws once the host is gone. */
  readonly checkAlive: () => void;
  readonly onFile: (path: string) => void;
}

const NODES_PER_REPLY = 12;
const GARBAGE_MB_PER_REPLY = 0.5;
const HISTORY_MB_PER_REPLY = 0.02;

/** Heaps that hold a conversation's history, garbage until it is collected, and whatever leaks. */
export class FakeMemory implements Memory {
  readonly heaps: readonly HeapId[];
  readonly #options: FakeMemoryOptions;
  #replies = 0;
  #repliesInChat = 0;
  #repliesSinceCollection = 0;

  constructor(options: FakeMemoryOptions) {
    this.heaps = options.heaps;
    this.#options = options;
  }

  noteReply(): void {
    this.#replies += 1;
    this.#repliesInChat += 1;
    this.#repliesSinceCollection += 1;
  }

  noteNewChat(): void {
    this.#repliesInChat = 0;
  }

  async collectGarbage(): Promise<void> {
    this.#options.checkAlive();
    this.#repliesSinceCollection = 0;
  }

  async usedBytes(heap: HeapId): Promise<number> {
    this.#check(heap);
    const { defect, leakMbPerReply } = this.#options;
    const leakMb = heap === 'renderer' ? leakMbPerReply + (defect === 'heap-leak' ? 3 : 0) : 0;
    const keptMb = this.#replies * leakMb + this.#repliesInChat * HISTORY_MB_PER_REPLY;
    return (10 + keptMb + this.#repliesSinceCollection * GARBAGE_MB_PER_REPLY) * BYTES_PER_MB;
  }

  async countDom(): Promise<{ nodes: number; listeners: number }> {
    const { defect, checkAlive } = this.#options;
    checkAlive();
    return {
      nodes: 50 + NODES_PER_REPLY * (defect === 'detached-dom' ? this.#replies : this.#repliesInChat),
      listeners: 10 + (defect === 'listener-leak' ? this.#replies : 0),
    };
  }

  async saveSnapshot(heap: HeapId, path: string): Promise<void> {
    this.#check(heap);
    this.#options.onFile(path);
  }

  #check(heap: HeapId): void {
    this.#options.checkAlive();
    if (!this.heaps.includes(heap)) throw new ChatrigError('usage', `This host has no ${heap} heap.`);
  }
}
