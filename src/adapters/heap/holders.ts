import type { HeapGraph } from './heap-graph.ts';
import { isInspectorHandle, REACH, type RetainerTree } from './retainer-tree.ts';
import { ROLE } from './roles.ts';

/** An object that is in both snapshots, with its references to objects that are in this one alone. */
export interface Holder {
  /** The same in both snapshots. */
  readonly key: string;
  readonly node: number;
  /** The variable or property through which it holds them. Empty for a collection's entries. */
  readonly slot: string;
  readonly standing: 'app' | 'root' | 'engine' | 'harness';
  readonly links: { readonly from: number; readonly edge: number }[];
}

const STANDINGS: readonly Holder['standing'][] = ['app', 'root', 'engine', 'harness'];
const SHARED = -1;

/** For each node of either snapshot, its number in the other, or -1. */
export function counterparts(
  before: HeapGraph,
  after: HeapGraph,
): { inAfter: Int32Array; inBefore: Int32Array } {
  // An open-addressed table of ids and nodes: ids are sparse, and a Map of millions is slow and large.
  const slots = 2 ** Math.ceil(Math.log2(1.5 * before.nodeCount));
  const table = new Uint32Array(2 * slots);
  const placeOf = (id: number): number => {
    // Neighbouring ids stay neighbours, which the processor's cache rewards.
    let slot = (Math.imul(id >>> 4, 0x9e3779b1) + (id & 15)) & (slots - 1);
    while (table[2 * slot + 1] !== 0 && table[2 * slot] !== id) slot = (slot + 1) & (slots - 1);
    return 2 * slot;
  };
  for (let node = 0; node < before.nodeCount; node += 1) {
    const place = placeOf(before.id(node));
    table[place] = before.id(node);
    table[place + 1] = node + 1;
  }
  const inAfter = new Int32Array(before.nodeCount).fill(-1);
  const inBefore = new Int32Array(after.nodeCount).fill(-1);
  for (let node = 0; node < after.nodeCount; node += 1) {
    const match = (table[placeOf(after.id(node)) + 1] as number) - 1;
    // Ids follow addresses, so a new object can inherit the id of one that died unnoticed.
    if (match < 0 || before.type(match) !== after.type(node)) continue;
    inAfter[match] = node;
    inBefore[node] = match;
  }
  return { inAfter, inBefore };
}

/**
 * The holders, those that alone keep the most alive first. An object that several of them reach is
 * charged to the first: the collection that grows, and not a "current item" with a shorter path.
 */
export function holdersOf(tree: RetainerTree, other: HeapGraph, counterpart: Int32Array): Holder[] {
  const holders = findHolders(tree, other, counterpart);
  const dominated = dominatedBytes(tree, holders, counterpart);
  const isNative = ({ node }: Holder): number => Number(tree.graph.type(node) === 'native');
  return holders
    .map((holder, index) => ({ holder, bytes: dominated[index] ?? 0 }))
    .sort(
      (a, b) =>
        STANDINGS.indexOf(a.holder.standing) - STANDINGS.indexOf(b.holder.standing) ||
        b.bytes - a.bytes ||
        isNative(a.holder) - isNative(b.holder) ||
        b.holder.links.length - a.holder.links.length,
    )
    .map(({ holder }) => holder);
}

function findHolders(tree: RetainerTree, other: HeapGraph, counterpart: Int32Array): Holder[] {
  const { graph, roles, reach, parent, parentEdge } = tree;
  const holders = new Map<string, Holder>();
  const slotsInOther = new Map<number, Set<string>>();
  // A property that the other snapshot lacks is an entry of an object used as a dictionary.
  const slotOf = (node: number, edge: number): string => {
    if (graph.edgeType(edge) === 'context') return graph.edgeName(edge);
    const twin = counterpart[node] as number;
    if (graph.edgeType(edge) !== 'property' || twin < 0) return '';
    let slots = slotsInOther.get(node);
    if (!slots) {
      const names = new Set<string>();
      other.forEachStrong(twin, (_, each) => names.add(other.edgeName(each)));
      slots = names;
      slotsInOther.set(node, names);
    }
    return slots.has(graph.edgeName(edge)) ? graph.edgeName(edge) : '';
  };
  let from = 0;
  // For each piece of plumbing, the topmost one above it. The browser's chains of them are long.
  const tops = new Int32Array(graph.nodeCount).fill(-1);
  const topOf = (start: number): number => {
    const chain: number[] = [];
    let top = start;
    for (; tops[top] === -1 && roles[parent[top] as number] === ROLE.plumbing; top = parent[top] as number)
      chain.push(top);
    if (tops[top] !== -1) top = tops[top] as number;
    for (const node of chain) tops[node] = top;
    return top;
  };
  const visit = (target: number, edge: number): void => {
    if (counterpart[target] !== -1) return;
    const top = roles[from] === ROLE.plumbing ? topOf(from) : -1;
    const node = top === -1 ? from : (parent[top] as number);
    const leaving = top === -1 ? edge : (parentEdge[top] as number);
    const standing = standingOf(tree, node, leaving, target);
    const isOne = standing === 'engine' || standing === 'harness';
    const slot = standing === 'app' ? slotOf(node, leaving) : '';
    const key = isOne ? standing : `${graph.id(node)} ${slot}`;
    const holder = holders.get(key) ?? { key, node, slot, standing, links: [] };
    holders.set(key, holder);
    holder.links.push({ from, edge });
  };
  for (; from < graph.nodeCount; from += 1) {
    if (counterpart[from] !== -1 && reach[from] !== REACH.none) graph.forEachStrong(from, visit);
  }
  return [...holders.values()];
}

function standingOf(tree: RetainerTree, node: number, edge: number, target: number): Holder['standing'] {
  const { graph, roles, reach } = tree;
  const isRoot = roles[node] === ROLE.root;
  if (reach[node] === REACH.harness || (isRoot && isInspectorHandle(graph, edge))) return 'harness';
  if (roles[node] === ROLE.engine || roles[target] === ROLE.engine) return 'engine';
  if (isRoot) return reach[node] === REACH.engine ? 'engine' : 'root';
  return 'app';
}

/** The new bytes that each holder dominates. A node changes hands at most twice, so this is linear. */
function dominatedBytes(tree: RetainerTree, holders: readonly Holder[], counterpart: Int32Array): number[] {
  const { graph, roles } = tree;
  /** A holder's position plus one, `SHARED`, or 0 while unreached. */
  const owner = new Int32Array(graph.nodeCount);
  const stack: number[] = [];
  let claimant = 0;
  const claim = (node: number): void => {
    if (counterpart[node] !== -1 || roles[node] === ROLE.engine) return;
    if (owner[node] === claimant || owner[node] === SHARED) return;
    owner[node] = owner[node] === 0 ? claimant : SHARED;
    stack.push(node);
  };
  for (const [index, { standing, links }] of holders.entries()) {
    if (standing !== 'app') continue;
    claimant = index + 1;
    for (const { edge } of links) claim(graph.target(edge));
    for (let node = stack.pop(); node !== undefined; node = stack.pop()) {
      claimant = owner[node] as number;
      graph.forEachStrong(node, claim);
    }
  }
  const bytes = holders.map(() => 0);
  for (let node = 0; node < graph.nodeCount; node += 1) {
    const index = (owner[node] as number) - 1;
    if (index >= 0) bytes[index] = (bytes[index] ?? 0) + graph.bytes(node);
  }
  return bytes;
}
