import type { CDPSession } from 'playwright';
import type { HeapGrowth } from '../../heap/compare-snapshots.ts';
import { frameContextIds } from './dom-census.ts';
import { withHandles } from './handles.ts';

const IN_PAGE = /^(?:Window$|HTMLDocument$|<)/;

/** The events for which a growing handler is registered. A snapshot does not hold their names; the page does. */
export function listenedEvents(
  session: CDPSession,
  { holderId, callback, path }: HeapGrowth,
): Promise<string[]> {
  return withHandles(session, async (objectGroup) => {
    const targets: { objectId?: string }[] = [];
    // Fetching an object by its snapshot id is not safe in every renderer, so it is the last resort.
    if (IN_PAGE.test(path.at(-2)?.name ?? '')) {
      for (const contextId of await frameContextIds(session)) {
        for (const expression of ['window', 'document']) {
          targets.push(
            (await session.send('Runtime.evaluate', { expression, contextId, objectGroup })).result,
          );
        }
      }
    } else {
      const byId = { objectId: String(holderId), objectGroup };
      targets.push((await session.send('HeapProfiler.getObjectByHeapObjectId', byId)).result);
    }
    const place = callback?.place;
    const events = new Set<string>();
    for (const { objectId = '' } of targets) {
      const { listeners } = await session.send('DOMDebugger.getEventListeners', { objectId, depth: -1 });
      for (const { type, scriptId, lineNumber, columnNumber } of listeners) {
        if (
          scriptId === place?.scriptId &&
          lineNumber === place.lineNumber &&
          columnNumber === place.columnNumber
        )
          events.add(type);
      }
    }
    return [...events];
  });
}
