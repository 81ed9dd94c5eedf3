import type { ReplyStep } from './plan-turn.ts';

/** How many chunks the replies of each scenario may send for now. The end of a stream counts as one more. */
export class ChunkLimits {
  readonly #counts = new Map<string, number>();
  readonly #wakers: (() => void)[] = [];

  set(scenarioId: string, chunkCount: number): void {
    if (chunkCount === Number.POSITIVE_INFINITY) this.#counts.delete(scenarioId);
    else this.#counts.set(scenarioId, chunkCount);
    for (const wake of this.#wakers.splice(0)) wake();
  }

  applyTo(steps: readonly ReplyStep[], scenarioId: string): readonly ReplyStep[] {
    if (!this.#counts.has(scenarioId)) return steps;
    const waitFor = (index: number): Promise<void> | undefined => {
      if (index < (this.#counts.get(scenarioId) ?? Number.POSITIVE_INFINITY)) return undefined;
      return new Promise<void>((wake) => this.#wakers.push(wake)).then(() => waitFor(index));
    };
    const end: ReplyStep = { delayMs: 0 };
    return [...steps, end].map((step, index) => ({ ...step, waitFor: () => waitFor(index) }));
  }
}
