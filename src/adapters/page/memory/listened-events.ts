import type { CDPSession } from 'playwright';
import type { HeapGrowth } from '../../heap/compare-snapshots.ts';
import { frameContextIds } from './dom-census.ts';
import { withHandles } from './handles.ts';

const IN_PAGE = /^(?:Window$|HTMLDocument$|<)/;
const MAX_TREES = 50;
const MAX_EVENTS = 3;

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
      const { listeners } = await session.send('DOMDebugger.getEventListeners', {
        objectId,
        depth: -1,
        pierce: true,
      });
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

/** The events that elements outside the page are most often listened to for. */
export function detachedEvents(session: CDPSession): Promise<string[]> {
  return withHandles(session, async (objectGroup) => {
    const counts = new Map<string, number>();
    await session.send('DOM.enable');
    try {
      const { detachedNodes } = await session.send('DOM.getDetachedDomNodes');
      for (const { treeNode } of detachedNodes.slice(-MAX_TREES)) {
        const { backendNodeId } = treeNode;
        const { objectId = '' } = (await session.send('DOM.resolveNode', { backendNodeId, objectGroup }))
          .object;
        const whole = { objectId, depth: -1, pierce: true };
        for (const { type } of (await session.send('DOMDebugger.getEventListeners', whole)).listeners)
          counts.set(type, (counts.get(type) ?? 0) + 1);
      }
    } finally {
      await session.send('DOM.disable');
    }
    return [...counts]
      .sort(([, one], [, other]) => other - one)
      .slice(0, MAX_EVENTS)
      .map(([type]) => type);
  });
}
