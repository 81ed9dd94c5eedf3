import type { HeapGraph } from './heap-graph.ts';

/** What a node is to someone who reads the app's code. */
export const ROLE = {
  /** An object, function, string or DOM node. */
  value: 0,
  /** The variables that closures share. */
  scope: 1,
  /** A backing store or one of the browser's C++ objects: it only links values. */
  plumbing: 2,
  /** Compiled code, object shapes and their bookkeeping. */
  engine: 3,
  /** One of the collector's lists of roots. */
  root: 4,
} as const;

const SCOPE = /^system \/ Context\b/;
const ENGINE =
  /^system \/ (?:Map|Feedback|AllocationSite|ScopeInfo|Script$|Script |SharedFunctionInfo|\w*(?:Template|Handler|Boilerplate))/;
/** The app makes these, though the collector may have dropped their JavaScript side. */
const MADE_BY_APP = /^(?:\w+Observer|Performance(?:Mark|Measure))$/;

export function rolesOf(graph: HeapGraph): Uint8Array {
  const roles = new Uint8Array(graph.nodeCount);
  const byName = new Map<string, Map<number, number>>();
  for (let node = 0; node < graph.nodeCount; node += 1) {
    const type = graph.type(node);
    if (type === 'code' || type === 'object shape') roles[node] = ROLE.engine;
    else if (type === 'array') roles[node] = ROLE.plumbing;
    else if (type === 'synthetic' || type === 'hidden' || type === 'native' || type === 'object') {
      const known = byName.get(type) ?? new Map<number, number>();
      const role = known.get(graph.nameIndex(node)) ?? roleByName(type, graph.name(node));
      if (known.size === 0) byName.set(type, known);
      known.set(graph.nameIndex(node), role);
      roles[node] =
        role === ROLE.value && type === 'native' && isOnlyNative(graph, node) ? ROLE.plumbing : role;
    }
  }
  return roles;
}

function roleByName(type: string, name: string): number {
  if (type === 'synthetic') return ROLE.root;
  if (SCOPE.test(name)) return ROLE.scope;
  if (ENGINE.test(name)) return ROLE.engine;
  return type === 'hidden' || /^(?:system|Node) \//.test(name) ? ROLE.plumbing : ROLE.value;
}

/** A C++ object that no script can name, because no JavaScript object stands for it. */
function isOnlyNative(graph: HeapGraph, node: number): boolean {
  if (isDomNode(graph, node) || MADE_BY_APP.test(graph.name(node))) return false;
  let hasWrapper = false;
  graph.forEachStrong(node, (_, edge) => {
    hasWrapper ||= graph.edgeType(edge) === 'property' || graph.edgeName(edge) === 'map';
  });
  return !hasWrapper;
}

export function isDomNode(graph: HeapGraph, node: number): boolean {
  return (
    graph.type(node) === 'native' &&
    /^(?:Detached )?(?:<|(?:HTML|SVG)\w*Element\b|(?:blink::)?(?:Text|Comment|DocumentFragment)$)/.test(
      graph.name(node),
    )
  );
}

/** The name under which objects of one kind are counted together. */
export function classOf(graph: HeapGraph, node: number): string {
  const type = graph.type(node);
  if (type === 'closure') return 'Function';
  if (type.endsWith('string')) return 'string';
  if (type === 'regexp') return 'RegExp';
  if (type !== 'object' && type !== 'native') return type;
  const name = graph.name(node).replace(/^Detached /, '');
  const tag = /^<([\w-]+)/.exec(name)?.[1];
  if (tag === undefined) return name.replace(/ (?:\/ |\[|\().*/, '');
  const firstClass = /\sclass="([\w-]+)/.exec(name)?.[1];
  return `<${tag}${firstClass ? `.${firstClass}` : ''}>`;
}
