import { PageRoots } from './page-roots.ts';

const EVERYTHING = { subtree: true, childList: true, characterData: true, attributes: true };

let stop: (() => number) | undefined;

/** Counts the nodes that are added or removed, and the texts and attributes that are set. */
export const domChangeReader = {
  startCountingChanges(): void {
    stop?.();
    let count = 0;
    const add = (records: readonly MutationRecord[]): void => {
      for (const { addedNodes, removedNodes } of records)
        count += addedNodes.length + removedNodes.length || 1;
    };
    const observer = new MutationObserver(add);
    const observe = (): void => {
      for (const root of roots.all) observer.observe(root, EVERYTHING);
    };
    const roots = new PageRoots(observe);
    observe();
    stop = () => {
      add(observer.takeRecords());
      observer.disconnect();
      roots.close();
      stop = undefined;
      return count;
    };
  },
  stopCountingChanges: (): number | undefined => stop?.(),
};
