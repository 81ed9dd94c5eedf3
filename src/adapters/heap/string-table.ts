const QUOTE = 0x22;
const BACKSLASH = 0x5c;

/** The strings of a snapshot. Most are the contents of the heap's own strings, which nobody asks for. */
export class StringTable {
  readonly #json: Buffer;
  /** Where each string's opening quote is, and where its closing one ends. */
  readonly #bounds: number[] = [];
  readonly #decoded: (string | undefined)[];

  /** `json` runs from after the key "strings" to the end of the file. */
  constructor(json: Buffer) {
    this.#json = json;
    let isOpen = false;
    for (let at = 0; at < json.length; at += 1) {
      const byte = json[at];
      if (byte === BACKSLASH) at += 1;
      else if (byte === QUOTE) {
        this.#bounds.push(isOpen ? at + 1 : at);
        isOpen = !isOpen;
      }
    }
    if (isOpen || !/\]\s*\}\s*$/.test(json.toString('latin1', this.#bounds.at(-1))))
      throw new Error('it is cut short.');
    this.#decoded = new Array(this.#bounds.length / 2);
  }

  at(index: number): string {
    let text = this.#decoded[index];
    if (text === undefined) {
      const [start, end] = [this.#bounds[2 * index], this.#bounds[2 * index + 1]];
      text = start === undefined ? '' : (JSON.parse(this.#json.toString('utf8', start, end)) as string);
      this.#decoded[index] = text;
    }
    return text;
  }
}
