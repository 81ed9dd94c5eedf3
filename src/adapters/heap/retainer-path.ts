import type { CodePlace, HeapGraph } from './heap-graph.ts';
import type { RetainerTree } from './retainer-tree.ts';
import { classOf, isDomNode, ROLE } from './roles.ts';

/** A value, under the name that it has in the running, perhaps minified, code. */
export interface Value {
  readonly isFunction: boolean;
  /** A function's own name, or an object's class. */
  readonly name: string;
  readonly place?: CodePlace;
}

/** One hop of a retainer path. */
export interface RetainerStep extends Value {
  readonly via: 'variable' | 'property' | 'entry' | 'listener' | 'timer' | 'internal';
  /** Of the variable or property. */
  readonly slot: string;
}

/** The last `maxSteps` values on the way to a node, without the engine's and the browser's links between them. */
export function pathTo(tree: RetainerTree, end: number, maxSteps: number): RetainerStep[] {
  const { graph, roles } = tree;
  const steps: RetainerStep[] = [];
  let shown = end;
  let edges: number[] = [];
  let between = '';
  let isInDom = false;
  const addStep = (from: number): void => {
    const step = {
      ...valueAt(graph, shown),
      ...linkOf(graph, edges, between, from !== -1 && graph.type(from) === 'object'),
    };
    const later = steps.at(-1);
    const isListLink = step.via === 'property' && later?.name === step.name && later.slot === step.slot;
    // The way from node to node within a tree says nothing; the way into the tree does.
    const isWithinTree = isInDom && isDomNode(graph, shown) && step.slot === '';
    if ((step.isFunction || step.name !== '') && !isListLink && !isWithinTree) steps.push(step);
    isInDom = isDomNode(graph, shown) && step.slot === '';
  };
  for (const { from, edge } of wayBack(tree, end)) {
    edges.push(edge);
    if (roles[from] !== ROLE.value && roles[from] !== ROLE.root) {
      if (graph.type(from) === 'native' && !graph.name(from).startsWith('system /'))
        between += `${graph.name(from)} `;
      continue;
    }
    addStep(from);
    if (steps.length >= maxSteps) return steps.reverse();
    [shown, edges, between] = [from, [], ''];
  }
  addStep(-1);
  return steps.reverse();
}

/** Back to the holder that a new node was charged to, and from there by the shortest path. */
function* wayBack(tree: RetainerTree, end: number): Generator<{ from: number; edge: number }> {
  let node = end;
  for (const [froms, edges] of [
    [tree.chargedFrom, tree.chargedEdge],
    [tree.parent, tree.parentEdge],
  ] as const) {
    for (; froms[node] !== -1; node = froms[node] as number) {
      yield { from: froms[node] as number, edge: edges[node] as number };
    }
  }
}

function linkOf(
  graph: HeapGraph,
  edges: readonly number[],
  between: string,
  isFromObject: boolean,
): Pick<RetainerStep, 'via' | 'slot'> {
  const named = edges.find(
    (edge) =>
      ['context', 'property'].includes(graph.edgeType(edge)) &&
      !graph.edgeName(edge).endsWith('CachedAccessor>'),
  );
  if (named !== undefined) {
    return {
      via: graph.edgeType(named) === 'context' ? 'variable' : 'property',
      slot: graph.edgeName(named),
    };
  }
  if (/DOMTimer|ScheduledAction|FrameRequestCallback|FrameCallback/.test(between))
    return { via: 'timer', slot: '' };
  if (/EventListener|EventHandler/.test(between)) return { via: 'listener', slot: '' };
  const isEntry = edges.some(
    (edge) =>
      (graph.edgeType(edge) === 'element' && isFromObject) ||
      /^(?:table|elements|properties)$/.test(graph.edgeName(edge)),
  );
  return { via: isEntry && between === '' ? 'entry' : 'internal', slot: '' };
}

export function valueAt(graph: HeapGraph, node: number): Value {
  const type = graph.type(node);
  if (type === 'synthetic') return { isFunction: false, name: graph.name(node) };
  if (type !== 'closure') return { isFunction: false, name: classOf(graph, node), place: graph.place(node) };
  let bound = -1;
  graph.forEachStrong(node, (target, edge) => {
    if (graph.edgeName(edge) === 'bound_function') bound = target;
  });
  return bound >= 0
    ? valueAt(graph, bound)
    : { isFunction: true, name: graph.name(node), place: graph.place(node) };
}

/** The function that a node is, or that it wraps: an observer's or a subscription's callback. */
export function callbackOf({ graph, roles }: RetainerTree, start: number): Value | undefined {
  let level = [start];
  for (let depth = 0; depth < 4 && level.length < 200; depth += 1) {
    const found = level.find((node) => graph.type(node) === 'closure');
    if (found !== undefined) return valueAt(graph, found);
    const next: number[] = [];
    for (const node of level.filter((each) => each === start || roles[each] === ROLE.plumbing)) {
      graph.forEachStrong(node, (target) => next.push(target));
    }
    level = next;
  }
  return undefined;
}
