/** How many characters must agree before a piece of screen text counts as part of the script. */
const GRAM = 10;
/** A UI may take back a little of what it showed, as when it re-renders an open code fence. */
const LOOK_BACK = 500;
const MAX_CANDIDATES = 200;

export interface Search {
  /** How far the text had come at the frame before. */
  readonly from: number;
  /** How much has been sent. The screen cannot be ahead of that. */
  readonly limit: number;
  /** Among places that fit equally well, the one nearest to this wins. */
  readonly likely: number;
}

export interface Match {
  /** An offset in the script. */
  readonly end: number;
  /** How many characters before it are on screen just so. */
  readonly agreement: number;
}

/** Finds where in a script the text at the end of the screen stands. All texts are normalised. */
export class TextLocator {
  readonly #script: string;
  /** For each piece of the script, the offsets at which it ends, ascending. */
  readonly #endsOfGram = new Map<string, number[]>();

  constructor(script: string) {
    this.#script = script;
    for (let end = GRAM; end <= script.length; end += 1) {
      const gram = script.slice(end - GRAM, end);
      const ends = this.#endsOfGram.get(gram);
      if (ends) ends.push(end);
      else this.#endsOfGram.set(gram, [end]);
    }
  }

  /** How far `tail` shows the script, skipping any labels that follow the text. */
  locate(tail: string, search: Search): Match | undefined {
    for (let tailEnd = tail.length; tailEnd >= GRAM; tailEnd -= 1) {
      const ends = this.#endsOfGram.get(tail.slice(tailEnd - GRAM, tailEnd));
      const best = ends && this.#bestOf(ends, tail, tailEnd, search);
      if (best !== undefined) return best;
    }
    return undefined;
  }

  /** How much of the script's start `tail` shows, while that is still too short for `locate`. */
  locateOpening(tail: string, tailBefore: string, limit: number): number | undefined {
    const shortest = Math.max(1, Math.min(3, limit));
    for (let length = Math.min(GRAM - 1, limit); length >= shortest; length -= 1) {
      const opening = this.#script.slice(0, length);
      // A few letters may also stand in a label such as "Thinking", which was there before.
      if (tail.split(opening).length > tailBefore.split(opening).length) return length;
    }
    return undefined;
  }

  #bestOf(ends: readonly number[], tail: string, tailEnd: number, search: Search): Match | undefined {
    const nearest = firstAtLeast(ends, search.likely);
    const first = Math.max(firstAtLeast(ends, search.from - LOOK_BACK), nearest - MAX_CANDIDATES / 2);
    let best: Match | undefined;
    for (const end of ends.slice(first, first + MAX_CANDIDATES)) {
      if (end > search.limit) break;
      let agreement = GRAM;
      while (agreement < tailEnd && this.#script[end - agreement - 1] === tail[tailEnd - agreement - 1]) {
        agreement += 1;
      }
      const nearer = !best || Math.abs(end - search.likely) < Math.abs(best.end - search.likely);
      if (!best || agreement > best.agreement || (agreement === best.agreement && nearer)) {
        best = { end, agreement };
      }
    }
    return best;
  }
}

function firstAtLeast(ascending: readonly number[], min: number): number {
  let low = 0;
  let high = ascending.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((ascending[middle] ?? min) < min) low = middle + 1;
    else high = middle;
  }
  return low;
}
