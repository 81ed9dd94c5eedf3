/** Gives an id to each call and each result of one request, in a protocol where they need not have one. */
export class CallIds {
  #count = 0;
  #unanswered: { readonly id: string; readonly name: string }[] = [];
  #isAnswering = false;

  ofCall(name: string, given: string | null | undefined): string {
    // A call that the client left unanswered in an earlier round must not take a later one's result.
    if (this.#isAnswering) this.#unanswered = [];
    this.#isAnswering = false;
    const id = given || `${name}-${this.#count++}`;
    this.#unanswered.push({ id, name });
    return id;
  }

  /** The call with that id, or else the first unanswered one of that name. */
  ofResult(name: string | null | undefined, given: string | null | undefined): string {
    this.#isAnswering = true;
    const call =
      this.#unanswered.find(({ id }) => id === given) ??
      this.#unanswered.find((each) => !name || each.name === name);
    this.#unanswered = this.#unanswered.filter((each) => each !== call);
    return call?.id ?? given ?? '';
  }
}
