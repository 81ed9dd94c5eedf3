import type { HeapSnapshot } from './read-snapshot.ts';

/** A place in a running script. Lines and columns count from 0. */
export interface CodePlace {
  readonly scriptId: string;
  readonly lineNumber: number;
  readonly columnNumber: number;
}

export const ROOT = 0;
const DETACHED = 2;
const EDGE_FIELDS = 3;
const WEAK_MAP_PAIR = /pair in WeakMap \(table @(\d+)\)$/;

/** A snapshot's objects and references. Both are numbered from 0. */
export class HeapGraph {
  readonly nodeCount: number;
  /** A node's edges run from its entry here to the next node's. */
  readonly firstEdge: Uint32Array;
  readonly #snapshot: HeapSnapshot;
  readonly #nodes: Uint32Array;
  readonly #edges: Uint32Array;
  readonly #width: number;
  readonly #field: Readonly<Record<'type' | 'name' | 'id' | 'size' | 'detachedness', number>>;
  readonly #weakType: number;
  #locationRows: Int32Array | undefined;

  /** Takes the snapshot over, and changes it. */
  constructor(snapshot: HeapSnapshot) {
    const { meta, nodes, edges } = snapshot;
    const column = (name: string): number => meta.node_fields.indexOf(name);
    this.#snapshot = snapshot;
    this.#nodes = nodes;
    this.#edges = edges;
    this.#width = meta.node_fields.length;
    this.#field = {
      type: column('type'),
      name: column('name'),
      id: column('id'),
      size: column('self_size'),
      detachedness: column('detachedness'),
    };
    this.#weakType = meta.edge_types[0].indexOf('weak');
    this.nodeCount = nodes.length / this.#width;
    this.firstEdge = new Uint32Array(this.nodeCount + 1);
    const edgeCount = column('edge_count');
    for (let node = 0; node < this.nodeCount; node += 1) {
      this.firstEdge[node + 1] = (this.firstEdge[node] as number) + this.#cell(node, edgeCount);
    }
    // The file gives a target as an offset into the table of nodes.
    for (let at = 2; at < edges.length; at += EDGE_FIELDS) edges[at] = (edges[at] as number) / this.#width;
    this.#weakenWeakMaps();
  }

  /** The same for an object in every snapshot of one session. */
  id(node: number): number {
    return this.#cell(node, this.#field.id);
  }

  type(node: number): string {
    return this.#snapshot.meta.node_types[0][this.#cell(node, this.#field.type)] ?? '';
  }

  name(node: number): string {
    return this.#snapshot.strings.at(this.nameIndex(node));
  }

  nameIndex(node: number): number {
    return this.#cell(node, this.#field.name);
  }

  bytes(node: number): number {
    return this.#cell(node, this.#field.size);
  }

  /** Known only for DOM nodes that a script has touched. */
  isDetached(node: number): boolean {
    return this.#field.detachedness >= 0 && this.#cell(node, this.#field.detachedness) === DETACHED;
  }

  /** Where a function, or an object's constructor, is defined. */
  place(node: number): CodePlace | undefined {
    const { meta, locations } = this.#snapshot;
    const fields = meta.location_fields;
    if (!this.#locationRows) {
      this.#locationRows = new Int32Array(this.nodeCount).fill(-1);
      for (let row = 0; row < locations.length; row += fields.length) {
        this.#locationRows[(locations[row] as number) / this.#width] = row;
      }
    }
    const row = this.#locationRows[node] ?? -1;
    if (row < 0) return undefined;
    const cell = (name: string): number => locations[row + fields.indexOf(name)] ?? 0;
    return { scriptId: String(cell('script_id')), lineNumber: cell('line'), columnNumber: cell('column') };
  }

  target(edge: number): number {
    return this.#edges[edge * EDGE_FIELDS + 2] as number;
  }

  edgeType(edge: number): string {
    return this.#snapshot.meta.edge_types[0][this.#edges[edge * EDGE_FIELDS] as number] ?? '';
  }

  /** Empty for an edge that has only a number. */
  edgeName(edge: number): string {
    const type = this.edgeType(edge);
    if (type === 'element' || type === 'hidden') return '';
    return this.#snapshot.strings.at(this.#edges[edge * EDGE_FIELDS + 1] as number);
  }

  /** The slot of a backing store that an edge leaves from. */
  edgeIndex(edge: number): number {
    const name = this.edgeName(edge);
    return name === '' ? (this.#edges[edge * EDGE_FIELDS + 1] as number) : Number(name);
  }

  /** Visits the references that keep their targets alive. */
  forEachStrong(node: number, visit: (target: number, edge: number) => void): void {
    const end = this.firstEdge[node + 1] as number;
    for (let edge = this.firstEdge[node] as number; edge < end; edge += 1) {
      if (this.#edges[edge * EDGE_FIELDS] !== this.#weakType) visit(this.target(edge), edge);
    }
  }

  #cell(node: number, field: number): number {
    return this.#nodes[node * this.#width + field] as number;
  }

  /** V8 gives a WeakMap's value an edge from its key and one from the table. Only the key keeps it. */
  #weakenWeakMaps(): void {
    for (let node = 0; node < this.nodeCount; node += 1) {
      if (this.type(node) !== 'object' || this.name(node) !== 'WeakMap') continue;
      this.forEachStrong(node, (table, tableEdge) => {
        if (this.edgeName(tableEdge) !== 'table') return;
        this.forEachStrong(table, (_, edge) => {
          if (WEAK_MAP_PAIR.test(this.edgeName(edge))) this.#edges[edge * EDGE_FIELDS] = this.#weakType;
        });
      });
    }
  }
}
