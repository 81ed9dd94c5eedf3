// The page as one tree, with its open shadow roots and the frames that it may read.
// Nodes of another frame are no instances of this frame's classes, so nothing here uses instanceof.

export type Root = Document | ShadowRoot;

/** Text in these is not on screen as text. */
const UNSHOWN = new Set(['style', 'script', 'textarea', 'template', 'noscript', 'head']);

export const isText = (node: Node): node is Text => node.nodeType === Node.TEXT_NODE;

export function mayShowText(node: Node): node is Element {
  return node.nodeType === Node.ELEMENT_NODE && !UNSHOWN.has((node as Element).localName);
}

export function innerRoot(element: Element): Root | null {
  return element.localName === 'iframe' ? (element as HTMLIFrameElement).contentDocument : element.shadowRoot;
}

/** The element that holds a node's shadow root or frame. */
export function hostOf(node: Node): Element | null {
  const root = node.getRootNode();
  if (root === document) return null;
  return (root as ShadowRoot).host ?? (root as Document).defaultView?.frameElement ?? null;
}

export function parentOf(node: Node): Element | null {
  return node.parentElement ?? hostOf(node);
}

/** The element and its ancestors, from the inside out. */
export function lineOf(element: Element | null): Element[] {
  const line: Element[] = [];
  for (let at = element; at; at = parentOf(at)) line.push(at);
  return line;
}

/** What is drawn inside an element, in the order of the screen. */
export function childrenOf(element: Element): ArrayLike<Node> {
  if (element.localName === 'slot') return (element as HTMLSlotElement).assignedNodes({ flatten: true });
  if (!element.classList.contains('view-lines')) return (innerRoot(element) ?? element).childNodes;
  // Monaco reuses its line elements, so only their offsets give their order.
  const topPx = (line: Element): number => Number.parseFloat((line as HTMLElement).style.top);
  return [...element.children].sort((one, other) => topPx(one) - topPx(other));
}

/** As `textContent`, but of the whole tree and without styles and scripts. */
export function textIn(node: Node): string {
  if (isText(node)) return node.data;
  return mayShowText(node) ? Array.from(childrenOf(node), textIn).join('') : '';
}

/** A root and all that lie within it. It visits every element. */
export function rootsIn(top: Root = document): Root[] {
  const roots = [top];
  for (const root of roots) {
    for (const element of root.querySelectorAll('*')) {
      const inner = innerRoot(element);
      if (inner) roots.push(inner);
    }
  }
  return roots;
}

export function inPageOrder(one: Element, other: Element): number {
  const [ones, others] = [lineOf(one), lineOf(other)];
  while (ones.length > 0 && ones.at(-1) === others.at(-1)) {
    ones.pop();
    others.pop();
  }
  const [left, right] = [ones.at(-1), others.at(-1)];
  if (!left || !right) return ones.length - others.length;
  // A host's shadow root counts as ahead of its own children.
  if (left.parentNode !== right.parentNode) return left.parentElement ? 1 : -1;
  return left.compareDocumentPosition(right) & Node.DOCUMENT_POSITION_FOLLOWING ? -1 : 1;
}
