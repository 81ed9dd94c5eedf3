import type { Judged } from './against-baseline.ts';
import type { LeakLog } from './leak-log.ts';
import { heapLabel } from './measures.ts';

/** Where this check would not have seen a leak, each as a phrase. */
export function unwatchedOf(log: LeakLog, judged: readonly Judged[]): string[] {
  const censuses = log.samples('measured').map(({ census }) => census);
  const last = censuses.at(-1);
  if (!last || judged.length === 0) return [];
  const has = (id: string): boolean => judged.some(({ series }) => series.measure.id === id);
  const uncounted = Object.keys(last.heaps)
    .filter((heap) => !has(`${heap}Callbacks`))
    .map(heapLabel);
  const stores = judged.filter(({ series }) => series.measure.rule === 'storage');
  const only = log.all('warmed-up')[0]?.only;
  const phrases = [
    only !== undefined && `the scenarios other than ${only}`,
    !last.processes &&
      'workers, servers and memory outside the JavaScript heaps, which this host does not tell',
    last.processes && !has('serverCount') && 'any server that the config does not start',
    ...censuses.flatMap(({ unwatched = [] }) => unwatched),
    uncounted.length > 0 && `timers and subscribers that hold little in the ${uncounted.join(' and the ')}`,
    stores.length === 0 && 'storage',
    !log.plan.baseline &&
      stores.some(({ finding }) => finding === 'growing') &&
      'whether storage should grow, which takes a baseline',
  ];
  return [...new Set(phrases.filter((phrase) => typeof phrase === 'string'))];
}
