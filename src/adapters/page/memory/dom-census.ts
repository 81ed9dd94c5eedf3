import { setTimeout as sleep } from 'node:timers/promises';
import type { CDPSession } from 'playwright';
import type { StorageUse } from '../../../core/ports/memory.ts';
import { sum } from '../../../core/stats/descriptive.ts';
import { blankElements, countAttachedNodes, storageUse } from '../in-page/census.ts';
import { withHandles } from './handles.ts';

interface Context {
  readonly id: number;
  readonly auxData?: { readonly [key: string]: unknown };
}

/** A frame that may run no script settles no promise. */
const STORAGE_TIMEOUT_MS = 5_000;
const WEB_STORAGE_QUOTA_BYTES = 10 * 1024 * 1024;

/** Tells the nodes and listeners that are part of what a page shows from those that are not. */
export class DomCensus {
  readonly #session: CDPSession;
  /** A row of history that stays on screen brings its listeners along. Those it gains later pile up. */
  readonly #listenersAtFirstSight = new Map<number, number>();

  constructor(session: CDPSession) {
    this.#session = session;
  }

  async attachedNodes(): Promise<number> {
    return sum(await this.#inEachFrame(countAttachedNodes));
  }

  async blankElements(): Promise<string[]> {
    return (await this.#inEachFrame(blankElements)).flat();
  }

  /** Over the origins of its frames. Only a secure origin tells the size of its databases. */
  async storage(): Promise<StorageUse[]> {
    const frames = (await this.#inEachFrame(storageUse, STORAGE_TIMEOUT_MS)).filter(
      (use) => use !== undefined,
    );
    const origins = [...new Map(frames.map((use) => [use.origin, use])).values()];
    const quotaBytes = WEB_STORAGE_QUOTA_BYTES;
    const databases = origins.flatMap(({ databases }) => databases ?? []);
    return [
      {
        id: 'localStorage',
        label: 'localStorage',
        bytes: sum(origins.map(({ local }) => local)),
        quotaBytes,
      },
      {
        id: 'sessionStorage',
        label: 'sessionStorage',
        bytes: sum(origins.map(({ session }) => session)),
        quotaBytes,
      },
      ...(databases.length > 0
        ? [{ id: 'databases', label: 'IndexedDB and caches', bytes: sum(databases) }]
        : []),
    ];
  }

  /** The listeners that the page's elements had when they were first seen. */
  async listenersInPlace(): Promise<number> {
    const session = this.#session;
    const { listeners } = await withHandles(session, async (objectGroup) => {
      const { result } = await session.send('Runtime.evaluate', { expression: 'document', objectGroup });
      const objectId = result.objectId ?? '';
      return session.send('DOMDebugger.getEventListeners', { objectId, depth: -1, pierce: true });
    });
    const counts = new Map<number, number>();
    for (const { backendNodeId = 0 } of listeners)
      counts.set(backendNodeId, (counts.get(backendNodeId) ?? 0) + 1);
    return sum(
      [...counts].map(([node, count]) => {
        const atFirst = this.#listenersAtFirstSight.get(node) ?? count;
        this.#listenersAtFirstSight.set(node, atFirst);
        return Math.min(atFirst, count);
      }),
    );
  }

  /** The browser's counters cover a whole process, and so must what is set against them. */
  async #inEachFrame<T>(read: () => T | Promise<T>, timeoutMs?: number): Promise<T[]> {
    const session = this.#session;
    const values: T[] = [];
    for (const contextId of await frameContextIds(session)) {
      const options = { expression: `(${read})()`, contextId, returnByValue: true, awaitPromise: true };
      // A frame may have gone since it was listed.
      const asked = session.send('Runtime.evaluate', options).catch(() => undefined);
      const answer = await (timeoutMs
        ? Promise.race([asked, sleep(timeoutMs, undefined, { ref: false })])
        : asked);
      if (answer?.exceptionDetails) throw new Error(answer.exceptionDetails.exception?.description);
      if (answer) values.push(answer.result.value);
    }
    return values;
  }
}

/** The context in which each frame runs the page's own scripts. */
export async function frameContextIds(session: CDPSession): Promise<number[]> {
  const contexts: Context[] = [];
  const onContext = ({ context }: { context: Context }): number => contexts.push(context);
  session.on('Runtime.executionContextCreated', onContext);
  await session
    .send('Runtime.enable')
    .finally(() => session.off('Runtime.executionContextCreated', onContext));
  await session.send('Runtime.disable');
  return contexts.filter(({ auxData }) => auxData?.isDefault).map(({ id }) => id);
}
