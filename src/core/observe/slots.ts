/** A play's place among several that must not disturb each other, but can get ready and clear up together. */
export interface Slot {
  /** False for a play that has the machine to itself. */
  readonly isShared: boolean;
  /** Resolves once all are ready, and those before this one have played. */
  begin(): Promise<void>;
  /** Lets the next one begin. Resolves once all have played. */
  end(): Promise<void>;
}

export const ALONE: Slot = { isShared: false, begin: async () => {}, end: async () => {} };

/** Runs the works together, each with its slot. One that fails gives its slot up. */
export function inSlots<T>(
  works: readonly ((slot: Slot) => Promise<T>)[],
): Promise<PromiseSettledResult<T>[]> {
  const steps = works.map((work) => ({ work, ready: milestone(), played: milestone() }));
  const allReady = steps.map(({ ready }) => ready.reached);
  const played = steps.map((step) => step.played.reached);
  return Promise.allSettled(
    steps.map((step, index) =>
      step
        .work({
          isShared: works.length > 1,
          async begin() {
            step.ready.reach();
            await Promise.all([...allReady, ...played.slice(0, index)]);
          },
          async end() {
            step.played.reach();
            await Promise.all(played);
          },
        })
        .finally(() => {
          step.ready.reach();
          step.played.reach();
        }),
    ),
  );
}

function milestone(): { reached: Promise<void>; reach(): void } {
  let reach = (): void => {};
  const reached = new Promise<void>((resolve) => {
    reach = resolve;
  });
  return { reached, reach };
}
