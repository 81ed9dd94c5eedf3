import type { HolderGrowth } from '../../core/ports/memory.ts';
import type { Holding } from './holdings.ts';
import { type RetainerStep, type Value, valueAt } from './retainer-path.ts';
import type { RetainerTree } from './retainer-tree.ts';
import { isDomNode } from './roles.ts';

/** Minifiers leave property names alone, so they tell what a list of wrapped callbacks is for. */
const SUBSCRIBER_LIST = /listener|subscri|observer|handler|callback|watcher|events>?$/i;

interface Shape {
  readonly path: readonly RetainerStep[];
  readonly endsInEntry: boolean;
  readonly callback: Value | undefined;
  readonly detachedNodes: number;
}

export function kindOf({ path, endsInEntry, callback, detachedNodes }: Shape): HolderGrowth['kind'] {
  const entry = endsInEntry ? path.at(-1) : undefined;
  if (!entry) return 'collection';
  if (entry.via === 'listener') return 'listener';
  if (entry.via === 'timer' || entry.name === 'Timeout') return 'timer';
  if (/^(?:Resize|Mutation|Intersection|Performance|Reporting)Observer$/.test(entry.name)) return 'observer';
  const isListed = path.slice(-4).some(({ slot }) => SUBSCRIBER_LIST.test(slot));
  // A function with no place is one of the browser's, which are made when they are first used.
  if (callback?.place && (isListed || (entry.isFunction && entry.slot === ''))) return 'subscribers';
  if (detachedNodes > 0) return 'detached-dom';
  return entry.via === 'entry' ? 'collection' : 'objects';
}

/** What only the browser holds is its own, unless the app put it there: a callback, an element, a mark. */
export function ownerOf(
  holding: Holding,
  kind: HolderGrowth['kind'],
  tree: RetainerTree,
): HolderGrowth['owner'] {
  const { graph } = tree;
  const { holder, sample, classes } = holding;
  if (holder.standing === 'engine' || holder.standing === 'harness') return holder.standing;
  const isBrowsers = holder.standing === 'root' || graph.type(holder.node) === 'native';
  if (!isBrowsers) return 'app';
  if (sample < 0 || (graph.type(sample) === 'closure' && !valueAt(graph, sample).place)) return 'browser';
  const isProperty = graph.edgeType(tree.chargedEdge[sample] as number) === 'property';
  if (holder.slot !== '' || isProperty || ['listener', 'timer', 'observer'].includes(kind)) return 'app';
  // The undo history of a text field is the usual holder of detached nodes that no script refers to.
  if (isDomNode(graph, sample))
    return !holding.isDetached && isDomNode(graph, holder.node) ? 'app' : 'browser';
  return classes.has('Function') || /^Performance(?:Mark|Measure)$/.test(holding.sort) ? 'app' : 'browser';
}
