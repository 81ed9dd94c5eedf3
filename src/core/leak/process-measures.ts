import { BYTES_PER_MB } from '../metrics/catalogue.ts';
import type { Census, ProcessMemory } from '../ports/memory.ts';
import { sum } from '../stats/descriptive.ts';
import type { Measure, Part } from './measure.ts';

const ROLE_LABELS = new Map([
  ['extensionHost', 'extension host'],
  ['main', 'main process'],
]);
/** The browser starts and ends processes as it sees fit. Those of other roles are the app's doing. */
const BROWSERS_ROLES = ['page', 'webview', 'browser', 'main'];

/**
 * The processes of a role are followed together. So a pool that takes turns is as steady as one process,
 * one that is started for each reply is seen, and a build may rename its workers and still be compared.
 */
export function processMeasures(censuses: readonly Census[]): Measure[] {
  const all = censuses.flatMap(({ processes = [] }) => processes);
  return [...new Set(all.map(({ role }) => role))].flatMap((role) => {
    const members = all.filter((process) => process.role === role);
    const name = ROLE_LABELS.get(role) ?? role;
    const summed = (partOf: (process: ProcessMemory) => Pick<Part, 'name' | 'value'>) => {
      const parts = ({ processes = [] }: Census): Part[] =>
        processes.filter((each) => each.role === role).map((each) => ({ id: each.id, ...partOf(each) }));
      const read = (census: Census): number =>
        census.processes ? sum(parts(census).map(({ value }) => value)) : Number.NaN;
      return { parts, read, heaps: [], shareOf: () => 0 };
    };
    const heaps = [...new Set(members.flatMap(({ id, heapBytes }) => (heapBytes === undefined ? [] : id)))];
    const measures: (Measure | false)[] = [
      heaps.length > 0 && {
        ...summed(({ label, heapBytes = 0 }) => ({
          name: `the heap of ${label}`,
          value: heapBytes / BYTES_PER_MB,
        })),
        id: `${role}HeapMB`,
        label: `${name} heap`,
        rule: 'heap',
        heaps,
        shareOf: ({ owner, bytes }) => (owner === 'browser' ? 0 : bytes / BYTES_PER_MB),
      },
      members.some(({ outsideBytes }) => outsideBytes !== undefined) && {
        ...summed(({ label, outsideBytes = 0 }) => ({
          name: `the memory of ${label}`,
          value: outsideBytes / BYTES_PER_MB,
        })),
        id: `${role}MemoryMB`,
        label: `${name} memory`,
        rule: 'resident',
      },
      !BROWSERS_ROLES.includes(role) && {
        ...summed(({ label }) => ({ name: `${label}, started anew and not ended`, value: 1 })),
        id: `${role}Count`,
        label: role === 'worker' ? 'workers' : `${name} processes`,
        rule: 'processes',
      },
    ];
    return measures.filter((measure) => measure !== false);
  });
}

export function storageMeasures(censuses: readonly Census[]): Measure[] {
  return (censuses[0]?.storage ?? []).map(({ id, label, quotaBytes }) => {
    const read = ({ storage }: Census): number =>
      (storage?.find((each) => each.id === id)?.bytes ?? Number.NaN) / BYTES_PER_MB;
    return {
      id: `${id}MB`,
      label,
      rule: 'storage',
      heaps: [],
      quotaMB: quotaBytes && quotaBytes / BYTES_PER_MB,
      read,
      parts: (census) => [{ id, name: `the page's ${label}`, value: read(census) }],
      shareOf: () => 0,
    };
  });
}
