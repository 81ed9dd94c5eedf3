/** Gives each thing its name, numbered from the second of that name, and the same one when asked again. */
export class StableIds {
  readonly #given = new Map<string | number, string>();
  readonly #counts = new Map<string, number>();

  of(key: string | number, name: string): string {
    const known = this.#given.get(key);
    if (known !== undefined) return known;
    const count = (this.#counts.get(name) ?? 0) + 1;
    const id = count === 1 ? name : `${name}#${count}`;
    this.#counts.set(name, count);
    this.#given.set(key, id);
    return id;
  }
}
