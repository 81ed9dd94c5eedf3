import type { BaselineFindings } from './events.ts';
import type { LeakResults, Slope } from './leak-results.ts';

/** What a comparison needs of `leak-results.json`. */
export interface StoredLeakCheck
  extends Pick<LeakResults, 'build' | 'settings' | 'mode' | 'scenarios' | 'abridged' | 'skipped' | 'only'>,
    Partial<Pick<LeakResults, 'resetReloads'>> {
  readonly slopes: readonly Pick<Slope, 'id' | 'values' | 'perStep' | 'heldPerStep'>[];
  readonly suspects: readonly { readonly name: string }[];
}

export function findingsIn({ slopes, suspects }: StoredLeakCheck): Omit<BaselineFindings, 'files'> {
  return {
    slopes: slopes.map(({ id, values, perStep, heldPerStep = perStep }) => ({
      id,
      values,
      perStep,
      heldPerStep,
    })),
    suspects: suspects.map(({ name }) => name),
  };
}

/** The scenarios that its steps were made of. */
export function playedIn({ scenarios, skipped, only }: StoredLeakCheck): string[] {
  return only === undefined
    ? scenarios.filter((id) => !skipped.some(({ scenario }) => scenario === id))
    : [only];
}
