import type { HeapGraph } from './heap-graph.ts';
import { type Holder, holdersOf } from './holders.ts';
import type { RetainerTree } from './retainer-tree.ts';
import { classOf, isDomNode, ROLE } from './roles.ts';

export interface Tally {
  count: number;
  bytes: number;
}

/** Entries of one sort that a holder has in this snapshot alone, with all that they bring along. */
export interface Holding extends Tally {
  readonly holder: Holder;
  /** Tells a window's listeners from its timers, and one handler from another. */
  readonly sort: string;
  /** The largest entry, or -1 where only a backing store grew. */
  sample: number;
  /** Those that its entries brought along, on targets that are themselves new. */
  listeners: number;
  domNodes: number;
  isDetached: boolean;
  readonly classes: Map<string, Tally>;
}

const CONTAINERS = new Set(['Array', 'Map', 'Set']);
const LISTENER = /^V8Event(?:Listener|HandlerNonNull)$/;
const LIST_LINK = /next|prev/i;

/** Charges each object that the other snapshot lacks to one holder, and notes the way there in `tree`. */
export function holdingsOf(tree: RetainerTree, other: HeapGraph, counterpart: Int32Array): Holding[] {
  const take = (node: number, from: number, edge: number): boolean => {
    if (counterpart[node] !== -1 || tree.chargedFrom[node] !== -1) return false;
    tree.chargedFrom[node] = from;
    tree.chargedEdge[node] = edge;
    return true;
  };
  return holdersOf(tree, other, counterpart).flatMap((holder) => chargeTo(holder, tree, take));
}

type Take = (node: number, from: number, edge: number) => boolean;

function chargeTo(holder: Holder, tree: RetainerTree, take: Take): Holding[] {
  const { graph, roles } = tree;
  const holdings = new Map<string, Holding>();
  const holdingOf = (sort: string): Holding => {
    const holding = holdings.get(sort) ?? {
      holder,
      sort,
      count: 0,
      bytes: 0,
      sample: -1,
      listeners: 0,
      domNodes: 0,
      isDetached: false,
      classes: new Map(),
    };
    holdings.set(sort, holding);
    return holding;
  };

  // Entries lie behind backing stores, behind a collection that was replaced by a copy, and along a list.
  const entries: number[] = [];
  const queue = holder.links.flatMap(({ from, edge }) =>
    take(graph.target(edge), from, edge) ? graph.target(edge) : [],
  );
  const directCount = queue.length;
  for (const [position, node] of queue.entries()) {
    const isCopy = holder.slot !== '' && position < directCount && CONTAINERS.has(classOf(graph, node));
    const isEntry = roles[node] !== ROLE.plumbing && !isCopy;
    if (isEntry) entries.push(node);
    else holdingOf('').bytes += graph.bytes(node);
    graph.forEachStrong(node, (target, edge) => {
      const leadsOn = isEntry ? isNextInList(graph, node, edge) : roles[target] !== ROLE.engine;
      if (leadsOn && take(target, node, edge)) queue.push(target);
    });
  }

  const isMixed = holder.standing === 'root' || graph.type(holder.node) === 'native';
  const largest = new Map<Holding, number>();
  for (const [position, entry] of entries.entries()) {
    const isSorted = holder.standing !== 'engine' && (isMixed || graph.type(entry) === 'closure');
    const holding = holdingOf(isSorted ? sortOf(graph, entry) : '');
    if (!isValueOfKey(tree, entry, entries[position - 1])) holding.count += 1;
    const bytes = addEntry(holding, entry, tree, take);
    if (bytes < (largest.get(holding) ?? 0)) continue;
    largest.set(holding, bytes);
    holding.sample = entry;
  }
  return [...holdings.values()];
}

function isNextInList(graph: HeapGraph, node: number, edge: number): boolean {
  return (
    graph.edgeType(edge) === 'property' &&
    graph.nameIndex(graph.target(edge)) === graph.nameIndex(node) &&
    LIST_LINK.test(graph.edgeName(edge))
  );
}

/** In a Map's table, a value lies right after its key. The two are one entry. */
function isValueOfKey(tree: RetainerTree, value: number, key: number | undefined): boolean {
  const { graph, chargedFrom, chargedEdge, parent, roles } = tree;
  const table = chargedFrom[value] as number;
  if (key === undefined || chargedFrom[key] !== table || roles[table] !== ROLE.plumbing) return false;
  const owner = (chargedFrom[table] === -1 ? parent[table] : chargedFrom[table]) as number;
  const distance =
    graph.edgeIndex(chargedEdge[value] as number) - graph.edgeIndex(chargedEdge[key] as number);
  return owner >= 0 && distance === 1 && graph.name(owner) === 'Map';
}

function sortOf(graph: HeapGraph, entry: number): string {
  return graph.type(entry) === 'closure'
    ? `Function ${JSON.stringify(graph.place(entry))}`
    : classOf(graph, entry);
}

/** Returns the bytes that the entry brought. */
function addEntry(holding: Holding, entry: number, { graph, roles }: RetainerTree, take: Take): number {
  const bytesBefore = holding.bytes;
  // A backing store counts towards the class of the object that it belongs to.
  const stack: [number, Tally | undefined][] = [[entry, undefined]];
  for (let next = stack.pop(); next; next = stack.pop()) {
    const [node, inherited] = next;
    let tally = inherited;
    if (roles[node] === ROLE.value) {
      const name = classOf(graph, node);
      tally = holding.classes.get(name) ?? { count: 0, bytes: 0 };
      holding.classes.set(name, tally);
      tally.count += 1;
    }
    if (tally) tally.bytes += graph.bytes(node);
    holding.bytes += graph.bytes(node);
    if (graph.type(node) === 'native' && LISTENER.test(graph.name(node))) holding.listeners += 1;
    if (isDomNode(graph, node)) {
      holding.domNodes += 1;
      holding.isDetached ||= graph.isDetached(node);
    }
    graph.forEachStrong(node, (target, edge) => {
      if (take(target, node, edge)) stack.push([target, tally]);
    });
  }
  return holding.bytes - bytesBefore;
}
