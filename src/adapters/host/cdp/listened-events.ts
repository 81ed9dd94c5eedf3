import type { HeapGrowth } from '../../heap/compare-snapshots.ts';
import type { DevToolsLink } from './devtools-link.ts';
import { withHandles } from './handles.ts';

/** The events for which a growing handler is registered. A snapshot does not hold their names; the page does. */
export function listenedEvents(link: DevToolsLink, { holderId, callback }: HeapGrowth): Promise<string[]> {
  return withHandles(link, async (objectGroup) => {
    const ask = async (): Promise<string[]> => {
      const { result } = await link.send('HeapProfiler.getObjectByHeapObjectId', {
        objectId: String(holderId),
        objectGroup,
      });
      const { listeners } = await link.send('DOMDebugger.getEventListeners', {
        objectId: result.objectId ?? '',
      });
      const { scriptId, lineNumber, columnNumber } = callback?.place ?? {};
      return listeners
        .filter(
          (each) =>
            each.scriptId === scriptId &&
            each.lineNumber === lineNumber &&
            each.columnNumber === columnNumber,
        )
        .map(({ type }) => type);
    };
    // The target may have been collected since, or have no JavaScript side.
    return [...new Set(await ask().catch(() => []))];
  });
}
