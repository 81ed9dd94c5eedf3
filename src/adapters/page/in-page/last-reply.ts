import { afterNextFrame } from './after-frame.ts';
import { lineOf, textIn } from './dom-tree.ts';
import { queryAll } from './query.ts';
import { visibleText } from './visible-text.ts';

const MAX_FRAMES_TO_SETTLE = 30;

/** The reply to the next message, which may come as several matches of the selector. */
export class LastReply {
  readonly #selector: string;
  readonly #countBefore: number;
  /** Weak, so that a chat that was cleared is not kept. */
  readonly #earlier: { readonly element: WeakRef<Element>; readonly text: string } | undefined;

  constructor(selector: string) {
    this.#selector = selector;
    const all = queryAll(selector);
    const last = all.at(-1);
    this.#countBefore = all.length;
    this.#earlier = last && { element: new WeakRef(last), text: textIn(last) };
  }

  /** Once two frames in a row have left its place and its text as they were. */
  async read(): Promise<string> {
    const state = (elements = this.elements()): string =>
      `${elements[0]?.getBoundingClientRect().top} ${elements.map(textIn)}`;
    for (let frame = 0, still = 0, before = state(); frame < MAX_FRAMES_TO_SETTLE && still < 2; frame += 1) {
      await new Promise<void>(afterNextFrame);
      const now = state();
      still = now === before ? still + 1 : 0;
      before = now;
    }
    return visibleText(this.elements());
  }

  /** The middle of the part of the window that the reply scrolls in, and that part's height. */
  view(): { x: number; y: number; heightPx: number } {
    const line = lineOf(this.elements().at(-1) ?? null);
    const [element, ...ancestors] = line.filter(({ ownerDocument }) => ownerDocument === document);
    const { left, width } = element?.getBoundingClientRect() ?? new DOMRect();
    let [topPx, bottomPx] = [0, innerHeight];
    for (const at of ancestors.slice(0, ancestors.indexOf(document.body))) {
      const box = at.getBoundingClientRect();
      // A row that clips its own content may itself be out of view.
      if (getComputedStyle(at).overflowY === 'visible' || box.bottom <= topPx || box.top >= bottomPx)
        continue;
      [topPx, bottomPx] = [Math.max(topPx, box.top), Math.min(bottomPx, box.bottom)];
    }
    return { x: left + width / 2, y: (topPx + bottomPx) / 2, heightPx: bottomPx - topPx };
  }

  /** Those after the reply before. A UI may build them all anew, and a list that keeps few rows has at least the last. */
  elements(): Element[] {
    const all = queryAll(this.#selector);
    const { element, text } = this.#earlier ?? {};
    const earlier = all
      .slice(0, -1)
      .findLastIndex((each) => each === element?.deref() || (text && textIn(each) === text));
    return all.slice(earlier >= 0 ? earlier + 1 : Math.min(this.#countBefore, all.length - 1));
  }
}
