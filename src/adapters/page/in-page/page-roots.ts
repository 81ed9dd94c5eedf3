import { innerRoot, type Root, rootsIn } from './dom-tree.ts';

/** Keeps the list of the page's roots up to date, as a search of every element in every frame would cost too much. */
export class PageRoots {
  readonly all: Root[] = [];
  readonly #attachShadow = Element.prototype.attachShadow;
  readonly #listening = new AbortController();

  constructor(onNewRoot: () => void) {
    const add = (top: Root): void => {
      for (const root of rootsIn(top)) {
        this.all.push(root);
        root.addEventListener('load', onLoad, { capture: true, signal: this.#listening.signal });
      }
    };
    const note = (element: Element): void => {
      const root = innerRoot(element);
      if (!root || this.all.includes(root)) return;
      add(root);
      onNewRoot();
    };
    const onLoad = ({ target }: Event): void => note(target as Element);
    const own = this.#attachShadow;
    Element.prototype.attachShadow = function attachShadow(options) {
      const root = own.call(this, options);
      note(this);
      return root;
    };
    add(document);
  }

  close(): void {
    Element.prototype.attachShadow = this.#attachShadow;
    this.#listening.abort();
  }
}
