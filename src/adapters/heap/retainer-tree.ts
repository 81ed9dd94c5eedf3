import { type HeapGraph, ROOT } from './heap-graph.ts';
import { ROLE, rolesOf } from './roles.ts';

/** The best way by which a node is reached. The app's own references come first. */
export const REACH = { none: 0, app: 1, engine: 2, harness: 3 } as const;

const GLOBAL_OBJECT = /^(?:Window|global)(?:$| [/[])/;
const ENGINE_ROOTS = /^\((?!GC roots|Global handles|Traced handles|Eternal handles)/;

/** A short path to every live node, from a global object where there is one. */
export class RetainerTree {
  readonly graph: HeapGraph;
  readonly roles: Uint8Array;
  readonly reach: Uint8Array;
  /** -1 at the start of a path. */
  readonly parent: Int32Array;
  readonly parentEdge: Uint32Array;
  /** For a node that was charged to a holder, the step back towards that holder. Otherwise -1. */
  readonly chargedFrom: Int32Array;
  readonly chargedEdge: Uint32Array;

  constructor(graph: HeapGraph) {
    this.graph = graph;
    this.roles = rolesOf(graph);
    this.reach = new Uint8Array(graph.nodeCount);
    this.parent = new Int32Array(graph.nodeCount).fill(-1);
    this.parentEdge = new Uint32Array(graph.nodeCount);
    this.chargedFrom = new Int32Array(graph.nodeCount).fill(-1);
    this.chargedEdge = new Uint32Array(graph.nodeCount);
    this.#grow();
  }

  #grow(): void {
    const { graph, roles, reach, parent, parentEdge } = this;
    const queue = new Uint32Array(graph.nodeCount);
    const isPutOff = new Uint8Array(graph.nodeCount);
    const putOff: Record<'engine' | 'harness', number[]> = { engine: [], harness: [] };
    let head = 0;
    let tail = 0;
    let from = 0;
    let current: number = REACH.app;
    const visit = (target: number, edge: number): void => {
      if (reach[target] !== REACH.none) return;
      const detour = current === REACH.harness ? undefined : this.#detour(from, edge, target, current);
      if (detour && isPutOff[target]) return;
      parent[target] = from;
      parentEdge[target] = edge;
      if (detour) {
        isPutOff[target] = 1;
        putOff[detour].push(target);
      } else {
        reach[target] = current;
        queue[tail++] = target;
      }
    };
    const spreadFrom = (starts: readonly number[], how: number): void => {
      current = how;
      for (const start of starts) {
        if (reach[start] !== REACH.none) continue;
        reach[start] = how;
        queue[tail++] = start;
      }
      while (head < tail) {
        from = queue[head++] as number;
        graph.forEachStrong(from, visit);
      }
    };

    const globals: number[] = [];
    for (let node = 0; node < graph.nodeCount; node += 1) {
      const type = graph.type(node);
      const mayBeGlobal = roles[node] === ROLE.value && (type === 'object' || type === 'native');
      if (mayBeGlobal && !graph.isDetached(node) && GLOBAL_OBJECT.test(graph.name(node))) globals.push(node);
    }
    spreadFrom(globals, REACH.app);
    spreadFrom([ROOT], REACH.app);
    spreadFrom(putOff.engine, REACH.engine);
    spreadFrom(putOff.harness, REACH.harness);
  }

  /** Says why an edge is to be followed only when there is no better way, if it is. */
  #detour(from: number, edge: number, target: number, current: number): 'engine' | 'harness' | undefined {
    const { graph, roles } = this;
    if (roles[from] === ROLE.root && isInspectorHandle(graph, edge)) return 'harness';
    if (current !== REACH.app) return undefined;
    const isEngines =
      roles[target] === ROLE.engine || (roles[target] === ROLE.root && ENGINE_ROOTS.test(graph.name(target)));
    // Every instance leads to its class, and so to all that the class's module can see.
    const isToClass = graph.edgeType(edge) === 'property' && graph.edgeName(edge) === '__proto__';
    return isEngines || isToClass ? 'engine' : undefined;
  }
}

/** What was logged or evaluated stays alive for the DevTools sessions that the harness holds. */
export function isInspectorHandle(graph: HeapGraph, edge: number): boolean {
  return graph.edgeName(edge).includes('DevTools console');
}
