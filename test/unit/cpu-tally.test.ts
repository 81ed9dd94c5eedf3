import { expect, it } from 'vitest';
import { CpuTally } from '../../src/adapters/page/instruments/cpu-tally.ts';

const counter = (pid, cpuMs, more = {}) => ({ id: `p${pid}`, role: 'any', label: '', pid, cpuMs, ...more });

function used(...reads) {
  const tally = new CpuTally();
  for (const [index, counters] of reads.entries()) tally.add(50 * index, counters);
  return Object.fromEntries(tally.processes.map(({ id, cpuMs }) => [id, cpuMs.at(-1)]));
}

it('counts from the first read, and all the time of a process that starts later', () => {
  expect(used([counter(1, 900)], [counter(1, 920), counter(2, 70)])).toEqual({ p1: 20, p2: 70 });
});

it("takes a worker's time out of its page's, and keeps it when the worker ends", () => {
  const worker = (cpuMs) => counter(2, cpuMs, { threadOf: 1 });
  expect(used([counter(1, 500), worker(100)], [counter(1, 610), worker(200)], [counter(1, 620)])).toEqual({
    p1: 20,
    p2: 100,
  });
});

it("does not count a child again when its time is added to its parent's", () => {
  const child = (cpuMs) => counter(2, cpuMs, { parentPid: 1 });
  expect(used([counter(1, 0), child(1000)], [counter(1, 0), child(1040)], [counter(1, 1050)])).toEqual({
    p1: 10,
    p2: 40,
  });
});

it('nor a grandchild that ends with its parent, even if the clock shows it a read later', () => {
  const tree = [counter(1, 0), counter(2, 0, { parentPid: 1 }), counter(3, 5000, { parentPid: 2 })];
  expect(used(tree, [counter(1, 0)], [counter(1, 5010)])).toEqual({ p1: 10, p2: 0, p3: 0 });
});
