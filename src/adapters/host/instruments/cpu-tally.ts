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
  #last: readonly CpuCounter[] | undefined;

  add(atMs: number, counters: readonly CpuCounter[]): void {
    const last = this.#last ?? counters;
    const riseOf = ({ id, cpuMs }: CpuCounter): number =>
      cpuMs - (last.find((each) => each.id === id)?.cpuMs ?? 0);
    const ended = last.filter(({ id }) => !counters.some((each) => each.id === id));
    for (const { id, role, label } of counters) {
      if (this.processes.some((each) => each.id === id)) continue;
      this.processes.push({ id, role, label, cpuMs: this.readAtMs.map(() => 0) });
    }
    for (const { id, cpuMs } of this.processes) {
      const counter = counters.find((each) => each.id === id);
      const usedMs = counter
        ? riseOf(counter) -
          sum(counters.filter(({ threadOf }) => threadOf === counter.pid).map(riseOf)) -
          Math.min(
            riseOf(counter),
            sum(ended.filter(({ parentPid }) => parentPid === counter.pid).map((each) => each.cpuMs)),
          )
        : 0;
      // A thread's clock can tick before its process's, so a step may go back; the next makes up for it.
      cpuMs.push((cpuMs.at(-1) ?? 0) + usedMs);
    }
    this.readAtMs.push(atMs);
    this.#last = counters;
  }
}
