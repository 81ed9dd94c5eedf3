// Each function here is sent to the page as text, so it can use nothing from outside itself.

/** Called on all nodes that scripts know. Gives the root of each tree that is not in a live document. */
export function detachedRoots(this: readonly Node[]): Node[] {
  const roots = new Set<Node>();
  for (const node of this) {
    try {
      const root = node.getRootNode({ composed: true });
      if (!(root as Document).defaultView) roots.add(root);
    } catch {
      // The prototypes of the DOM's classes are among them, and are no nodes.
    }
  }
  return [...roots];
}

/** Called on roots. */
export function countNodes(this: readonly Node[]): number {
  let count = 0;
  for (const root of this) {
    for (const walker = document.createNodeIterator(root); walker.nextNode(); ) count += 1;
  }
  return count;
}

/** The children of `head` and `body` that show no text, each as its parent, tag and first class. */
export function blankElements(): string[] {
  return [...document.querySelectorAll('head > *, body > *')]
    .filter((element) => !element.checkVisibility() || !element.textContent?.trim())
    .map(({ localName, classList, parentElement }) => {
      return `<${[localName, ...[...classList].slice(0, 1)].join('.')}> in <${parentElement?.localName}>`;
    });
}

/** Called on all event targets. Gives those that are not nodes: the window, sockets, signals and the like. */
export function targetsBesideNodes(this: readonly EventTarget[]): EventTarget[] {
  const isPrototype = (target: object): boolean => Object.hasOwn(target, 'constructor');
  const isOther = (target: EventTarget): boolean => !(target instanceof Node || target instanceof Window);
  return [window, ...this.filter((target) => isOther(target) && !isPrototype(target))];
}
