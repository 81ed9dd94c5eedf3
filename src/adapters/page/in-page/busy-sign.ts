import type { Root } from './dom-tree.ts';
import { matches, queryAll } from './query.ts';
import { isOnScreen, isRendered } from './visibility.ts';

/** Tells whether the UI shows that a reply is under way. It is made while the UI is idle. */
export class BusySign {
  /** The sign is there when idle too, but transparent or off screen, so it may come and go with no change of the DOM. */
  readonly fades: boolean;
  readonly #selector: string;
  readonly #roots: readonly Root[] | undefined;
  #last: Element | undefined;

  constructor(selector: string, roots?: readonly Root[]) {
    this.#selector = selector;
    this.#roots = roots;
    this.fades = queryAll(selector, roots).some((sign) => isRendered(sign) && !isOnScreen(sign));
  }

  shows(): boolean {
    // Any other sign counts while it is there at all: a cursor blinks, and a status may be for screen readers.
    const counts = this.fades ? isOnScreen : isRendered;
    // What showed it in the last frame nearly always still does, which saves a search of the whole page.
    if (this.#last && matches(this.#last, this.#selector) && counts(this.#last)) return true;
    this.#last = queryAll(this.#selector, this.#roots).find(counts);
    return this.#last !== undefined;
  }
}
