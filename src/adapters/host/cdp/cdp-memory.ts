import { closeSync, mkdirSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { ChatrigError, messageOf } from '../../../core/errors.ts';
import type { HeapId, Memory } from '../../../core/ports/host-driver.ts';
import type { Lifeline } from '../lifeline.ts';
import type { DevToolsLink } from './devtools-link.ts';
import type { Targets } from './targets.ts';

/** The workbench's snapshot takes some 20 s on two idle cores. */
const SNAPSHOT_TIMEOUT_MS = 600_000;

export class CdpMemory implements Memory {
  readonly heaps: readonly HeapId[];
  readonly #targets: Targets;
  readonly #lifeline: Lifeline;

  constructor(targets: Targets, lifeline: Lifeline) {
    this.heaps = [...targets.heaps.keys()];
    this.#targets = targets;
    this.#lifeline = lifeline;
  }

  async collectGarbage(): Promise<void> {
    const links = [...this.#targets.heaps.values()];
    await this.#lifeline.guard('collecting garbage', () =>
      Promise.all(links.map((link) => link.send('HeapProfiler.collectGarbage'))),
    );
  }

  async usedBytes(heap: HeapId): Promise<number> {
    const link = this.#link(heap);
    return (await this.#lifeline.guard('reading its heap', () => link.send('Runtime.getHeapUsage'))).usedSize;
  }

  async countDom(): Promise<{ nodes: number; listeners: number }> {
    const { chat } = this.#targets;
    const counters = await this.#lifeline.guard('counting nodes', () => chat.send('Memory.getDOMCounters'));
    return { nodes: counters.nodes, listeners: counters.jsEventListeners };
  }

  async saveSnapshot(heap: HeapId, path: string): Promise<void> {
    const link = this.#link(heap);
    const partial = `${path}.partial`;
    mkdirSync(dirname(path), { recursive: true });
    const file = openSync(partial, 'w');
    let writeFailure: unknown;
    // The protocol has no back-pressure, so a write that waited would pile the snapshot up in memory.
    const onChunk = ({ chunk }: { chunk: string }): void => {
      try {
        if (writeFailure === undefined) writeFileSync(file, chunk);
      } catch (error) {
        writeFailure = error;
      }
    };
    link.on('HeapProfiler.addHeapSnapshotChunk', onChunk);
    try {
      const take = (): Promise<unknown> => link.send('HeapProfiler.takeHeapSnapshot');
      await this.#lifeline.guard('taking a heap snapshot', take, SNAPSHOT_TIMEOUT_MS).finally(() => {
        link.off('HeapProfiler.addHeapSnapshotChunk', onChunk);
        closeSync(file);
      });
      if (writeFailure !== undefined) {
        throw new ChatrigError('output', `Cannot write ${path}: ${messageOf(writeFailure)}`, {
          hint: 'A heap snapshot of VS Code needs some 250 MB. Free space, or choose another --out.',
        });
      }
      renameSync(partial, path);
    } finally {
      rmSync(partial, { force: true });
    }
  }

  #link(heap: HeapId): DevToolsLink {
    const link = this.#targets.heaps.get(heap);
    if (link) return link;
    throw new ChatrigError('usage', `This host has no ${heap} heap.`, {
      hint: `It has: ${this.heaps.join(', ')}.`,
    });
  }
}
