import type { HolderGrowth } from '../../core/ports/memory.ts';
import { HeapGraph } from './heap-graph.ts';
import { counterparts } from './holders.ts';
import { type Holding, holdingsOf, type Tally } from './holdings.ts';
import { kindOf, ownerOf } from './kinds.ts';
import { readSnapshot } from './read-snapshot.ts';
import { callbackOf, pathTo, type RetainerStep, type Value } from './retainer-path.ts';
import { RetainerTree } from './retainer-tree.ts';

/** Growth as the snapshots alone tell it, before source maps have given things their names. */
export interface HeapGrowth
  extends Pick<
    HolderGrowth,
    'kind' | 'owner' | 'count' | 'bytes' | 'detachedNodes' | 'listeners' | 'callbacks' | 'classes'
  > {
  readonly path: readonly RetainerStep[];
  /** The path ends in one of the entries. Otherwise it ends in the holder, whose store grew. */
  readonly endsInEntry: boolean;
  readonly callback: Value | undefined;
  /** The id by which the inspector knows the holder. */
  readonly holderId: number;
}

/** Holders whose paths end alike over this many steps are duplicates of one another. */
const LIKENESS_STEPS = 2;
const MAX_STEPS = 40;
const MAX_CLASSES = 5;
/** Of the largest, and again of those with the most entries. */
const MAX_GROUPS = 100;

interface Group extends Tally {
  detachedNodes: number;
  listeners: number;
  /** Where a part of the later snapshot is in the group, its largest. */
  largest: Holding | undefined;
  readonly classes: Map<string, Tally>;
}

/**
 * What grew from one snapshot of a heap to a later one, the largest first. Each holder is charged
 * with the new objects that it keeps and credited with those it let go, so state that is merely
 * replaced comes to nothing.
 */
export async function compareSnapshots(beforePath: string, afterPath: string): Promise<HeapGrowth[]> {
  const before = new HeapGraph(await readSnapshot(beforePath));
  const after = new HeapGraph(await readSnapshot(afterPath));
  const { inAfter, inBefore } = counterparts(before, after);
  const lost = holdingsOf(new RetainerTree(before), after, inAfter);
  const tree = new RetainerTree(after);
  const gained = holdingsOf(tree, before, inBefore);

  const groups = new Map<string, Group>();
  const groupOf = ({ holder, sort }: Holding, node: number): Group => {
    const isOne = holder.standing === 'engine' || holder.standing === 'harness';
    const steps = isOne || node < 0 ? [] : pathTo(tree, node, LIKENESS_STEPS);
    const key = isOne
      ? holder.standing
      : JSON.stringify([steps.map(({ name, slot }) => [name, slot]), holder.slot, sort]);
    const group = groups.get(key) ?? {
      count: 0,
      bytes: 0,
      detachedNodes: 0,
      listeners: 0,
      largest: undefined,
      classes: new Map(),
    };
    groups.set(key, group);
    return group;
  };
  for (const holding of lost) add(groupOf(holding, inAfter[holding.holder.node] ?? -1), holding, -1);
  for (const holding of gained) {
    const group = groupOf(holding, holding.holder.node);
    add(group, holding, 1);
    if (holding.bytes >= (group.largest?.bytes ?? 0)) group.largest = holding;
  }

  const grown = [...groups.values()].filter(({ bytes }) => bytes > 0).sort((a, b) => b.bytes - a.bytes);
  const entriesOf = ({ count, detachedNodes }: Group): number => Math.max(count, detachedNodes);
  const fullest = new Set(grown.toSorted((a, b) => entriesOf(b) - entriesOf(a)).slice(0, MAX_GROUPS));
  return grown
    .filter((group, rank) => rank < MAX_GROUPS || fullest.has(group))
    .flatMap((group) => (group.largest ? describe(group, group.largest, tree) : []));
}

function add(group: Group, holding: Holding, sign: 1 | -1): void {
  group.count += sign * holding.count;
  group.bytes += sign * holding.bytes;
  group.listeners += sign * holding.listeners;
  if (holding.isDetached) group.detachedNodes += sign * holding.domNodes;
  for (const [name, { count, bytes }] of holding.classes) {
    const tally = group.classes.get(name) ?? { count: 0, bytes: 0 };
    group.classes.set(name, { count: tally.count + sign * count, bytes: tally.bytes + sign * bytes });
  }
}

function describe(group: Group, holding: Holding, tree: RetainerTree): HeapGrowth {
  const { sample, holder } = holding;
  const endsInEntry = sample >= 0;
  const path = pathTo(tree, endsInEntry ? sample : holder.node, MAX_STEPS);
  const callback = endsInEntry ? callbackOf(tree, sample) : undefined;
  const detachedNodes = Math.max(0, group.detachedNodes);
  const kind = kindOf({ path, endsInEntry, callback, detachedNodes });
  const classes = [...group.classes]
    .map(([name, tally]) => ({ name, ...tally }))
    .filter(({ bytes }) => bytes > 0)
    .sort((a, b) => b.bytes - a.bytes)
    .slice(0, MAX_CLASSES);
  return {
    kind,
    owner: ownerOf(holding, kind, tree),
    count: Math.max(0, group.count),
    bytes: group.bytes,
    detachedNodes,
    listeners: Math.max(0, group.listeners + (kind === 'listener' ? group.count : 0)),
    callbacks: Math.max(0, group.classes.get('Function')?.count ?? 0),
    classes,
    holderId: tree.graph.id(holder.node),
    path,
    endsInEntry,
    callback,
  };
}
