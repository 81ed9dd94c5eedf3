import type { AppProcess } from '../../../core/ports/processes.ts';
import { sum } from '../../../core/stats/descriptive.ts';

/** A process's or a thread's CPU clock, as the system keeps it. */
export interface CpuCounter extends AppProcess {
  readonly pid: number;
  readonly cpuMs: number;
  /** Its time is added to this process's clock when it ends. */
  readonly parentPid?: number;
  /** Its time is in this process's clock all along. */
  readonly threadOf?: number;
}

/** Turns reads of clocks that come, go and contain each other into what each used, with nothing counted twice. */
export class CpuTally {
  readonly readAtMs: number[] = [];
  readonly processes: (AppProcess & { readonly cpuMs: number[] })[] = [];
  /** For each process, the time of its ended descendants that is yet to show in its clock. */
  readonly #countedMs = new Map<string, number>();
  #last: readonly CpuCounter[] | undefined;

  add(atMs: number, counters: readonly CpuCounter[]): void {
    const last = this.#last ?? counters;
    const riseOf = ({ id, cpuMs }: CpuCounter): number =>
      cpuMs - (last.find((each) => each.id === id)?.cpuMs ?? 0);
    const isRunning = ({ id }: CpuCounter): boolean => counters.some((each) => each.id === id);
    for (const ended of last.filter((each) => !isRunning(each))) {
      const parentOf = ({ parentPid }: CpuCounter): CpuCounter | undefined =>
        last.find(({ pid }) => pid === parentPid);
      let heir = parentOf(ended);
      while (heir && !isRunning(heir)) heir = parentOf(heir);
      if (heir) this.#countedMs.set(heir.id, (this.#countedMs.get(heir.id) ?? 0) + ended.cpuMs);
    }
    for (const { id, role, label } of counters) {
      if (this.processes.some((each) => each.id === id)) continue;
      this.processes.push({ id, role, label, cpuMs: this.readAtMs.map(() => 0) });
    }
    for (const { id, cpuMs } of this.processes) {
      const counter = counters.find((each) => each.id === id);
      const threads = counters.filter(({ threadOf }) => counter && threadOf === counter.pid);
      const riseMs = counter ? riseOf(counter) - sum(threads.map(riseOf)) : 0;
      const countedMs = this.#countedMs.get(id) ?? 0;
      const inheritedMs = Math.max(0, Math.min(riseMs, countedMs));
      this.#countedMs.set(id, countedMs - inheritedMs);
      // A thread's clock can tick before its process's, so a step may go back; the next makes up for it.
      cpuMs.push((cpuMs.at(-1) ?? 0) + riseMs - inheritedMs);
    }
    this.readAtMs.push(atMs);
    this.#last = counters;
  }
}
