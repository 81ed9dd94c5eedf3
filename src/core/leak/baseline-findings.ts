import { z } from 'zod';
import { formatVersion, type TypeOf, text } from '../events.ts';
import { baselineSlope, type LeakFact, leakPlan } from './events.ts';

const { mode, build, settings, scenarios, abridged } = leakPlan.shape;
const UNWATCHED =
  'this check did not watch workers, servers or other memory; check the baseline again, or use --baseline-build';

/** What a comparison needs of `leak-results.json`. */
export const storedLeakCheck = z.object({
  formatVersion,
  verdict: text.regex(/^(?:pass|leak)$/, 'a baseline must be a run of "chatrig leak" that finished'),
  ...{ mode, build, settings, scenarios, abridged },
  resetReloads: z.boolean().optional(),
  skipped: z.array(z.object({ scenario: text, reason: text })),
  only: text.optional(),
  slopes: z
    .array(baselineSlope.partial({ heldPerStep: true }))
    .min(1)
    .refine((slopes) => slopes.every(({ heldPerStep }) => heldPerStep !== undefined), UNWATCHED),
  suspects: z.array(z.object({ name: text })),
});
export type StoredLeakCheck = TypeOf<typeof storedLeakCheck>;

export function findingsIn({ slopes, suspects }: StoredLeakCheck, files: readonly string[]): LeakFact {
  return {
    type: 'baseline',
    slopes: slopes.map(({ id, values, perStep, heldPerStep = perStep }) => ({
      id,
      values,
      perStep,
      heldPerStep,
    })),
    suspects: suspects.map(({ name }) => name),
    files,
  };
}

/** The scenarios that its steps were made of. */
export function playedIn({ scenarios, skipped, only }: StoredLeakCheck): string[] {
  return only === undefined
    ? scenarios.filter((id) => !skipped.some(({ scenario }) => scenario === id))
    : [only];
}
