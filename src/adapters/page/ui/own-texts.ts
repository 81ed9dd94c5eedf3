export interface OwnText {
  readonly text: string;
  /** The middle of its first line, from the corner of the element's padding. */
  readonly position: { readonly x: number; readonly y: number };
}

/** Runs in the page. An element's pieces of bare text: the runs of text nodes between its blocks and controls. */
export function readOwnTexts(owner: Element): OwnText[][] {
  const corner = owner.getBoundingClientRect();
  const pieces: OwnText[][] = [[]];
  const childrenOf = (element: Element): Node[] =>
    element instanceof HTMLSlotElement
      ? element.assignedNodes({ flatten: true })
      : [...(element.shadowRoot ?? element).childNodes];
  const visit = (node: Node): void => {
    if (node instanceof Element) {
      const { display } = getComputedStyle(node);
      if (['inline', 'contents'].includes(display) && !node.matches('a[href], [role]'))
        childrenOf(node).forEach(visit);
      else if (display !== 'none') pieces.push([]);
    } else if (node instanceof Text) {
      const range = new Range();
      range.selectNodeContents(node);
      const box = [...range.getClientRects()].find(({ width }) => width > 0);
      if (!box) return;
      const x = box.x + box.width / 2 - corner.x - owner.clientLeft;
      const y = box.y + box.height / 2 - corner.y - owner.clientTop;
      pieces.at(-1)?.push({ text: node.data, position: { x, y } });
    }
  };
  childrenOf(owner).forEach(visit);
  return pieces;
}
