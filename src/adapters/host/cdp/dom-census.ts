import type { CDPSession } from 'playwright';
import { sum } from '../../../core/stats/descriptive.ts';
import type { CodePlace } from '../../heap/heap-graph.ts';
import { blankElements, countNodes, detachedRoots, targetsBesideNodes } from '../in-page/census.ts';
import type { Realm } from './realm.ts';

/** Beyond this many sockets, signals or detached trees, their listeners are counted but not named. */
const MOST_TARGETS = 2_000;

export interface Listener extends CodePlace {
  readonly event: string;
  readonly target: string;
}

interface Registered extends CodePlace {
  readonly type: string;
  readonly backendNodeId?: number;
}

/** Tells the nodes and listeners that are part of what a page shows from those that are not. */
export class DomCensus {
  readonly #session: CDPSession;
  /** A row of history that stays on screen brings its listeners along. Those it gains later pile up. */
  readonly #listenersAtFirstSight = new Map<number, number>();

  constructor(session: CDPSession) {
    this.#session = session;
  }

  async count(
    realm: Realm,
  ): Promise<{ detachedNodes: number; blankElements: number; listenersInPlace: number }> {
    const roots = await realm.objectFrom(await realm.instances('Node.prototype'), detachedRoots);
    const attached = await this.#attachedListeners();
    return {
      detachedNodes: await realm.valueFrom(roots, countNodes),
      blankElements: (await this.blankElements(realm)).length,
      listenersInPlace: sum(attached.map(({ inPlace }) => inPlace)),
    };
  }

  async blankElements(realm: Realm): Promise<string[]> {
    return realm.valueFrom(await realm.object('document'), blankElements);
  }

  /** The listeners of everything but those elements of the page that have gained none. */
  async looseListeners(realm: Realm): Promise<Listener[]> {
    const found: Listener[] = [];
    const add = (listeners: readonly Registered[], target: string): void => {
      for (const { type: event, scriptId, lineNumber, columnNumber } of listeners) {
        found.push({ event, target, scriptId, lineNumber, columnNumber });
      }
    };
    for (const { backendNodeId, listeners, inPlace } of await this.#attachedListeners()) {
      if (listeners.length > inPlace) add(listeners, await this.#describe(backendNodeId));
    }
    const targets = await realm.instances('EventTarget.prototype');
    const others = await realm.items(await realm.objectFrom(targets, targetsBesideNodes));
    for (const { objectId, className } of others.slice(0, MOST_TARGETS)) {
      add(await this.#listenersOf(objectId), className === 'Window' ? 'window' : className);
    }
    const roots = await realm.items(await realm.objectFrom(targets, detachedRoots));
    for (const { objectId } of roots.slice(0, MOST_TARGETS)) {
      add(await this.#listenersOf(objectId), 'a detached element');
    }
    return found;
  }

  async #attachedListeners(): Promise<{ backendNodeId: number; listeners: Registered[]; inPlace: number }[]> {
    const { result } = await this.#session.send('Runtime.evaluate', { expression: 'document' });
    const objectId = result.objectId ?? '';
    const all = await this.#listenersOf(objectId);
    await this.#session.send('Runtime.releaseObject', { objectId });
    const byNode = new Map<number, Registered[]>();
    for (const listener of all) {
      const own = byNode.get(listener.backendNodeId ?? 0) ?? [];
      own.push(listener);
      byNode.set(listener.backendNodeId ?? 0, own);
    }
    return [...byNode].map(([backendNodeId, listeners]) => {
      const atFirst = this.#listenersAtFirstSight.get(backendNodeId) ?? listeners.length;
      this.#listenersAtFirstSight.set(backendNodeId, atFirst);
      return { backendNodeId, listeners, inPlace: Math.min(atFirst, listeners.length) };
    });
  }

  /** For a node, those of all below it too, through frames and shadow roots. */
  async #listenersOf(objectId: string): Promise<Registered[]> {
    const options = { objectId, depth: -1, pierce: true };
    return (await this.#session.send('DOMDebugger.getEventListeners', options)).listeners;
  }

  async #describe(backendNodeId: number): Promise<string> {
    const { node } = await this.#session.send('DOM.describeNode', { backendNodeId });
    if (node.localName === '') return node.nodeName.replace('#', '');
    const { attributes = [] } = node;
    const attribute = (name: string): string | undefined =>
      attributes.find((_, index) => index % 2 === 1 && attributes[index - 1] === name)?.split(' ')[0];
    const [id, firstClass] = [attribute('id'), attribute('class')];
    return `<${node.localName}${id ? `#${id}` : firstClass ? `.${firstClass}` : ''}>`;
  }
}
