import { statSync } from 'node:fs';
import type { BenchFact, BenchPlan } from '../../../core/bench/events.ts';
import { ChatrigError } from '../../../core/errors.ts';
import { shownPath } from '../../run-files/shown-path.ts';
import type { Sides } from './live-sides.ts';

const MAX_NAMED = 5;

/** Refuses to resume once the code that `server` runs has changed, unless `force` makes that a warning. */
export function checkServerCode(plan: BenchPlan, sides: Sides, force: boolean): BenchFact[] {
  return (['test', 'baseline'] as const).flatMap((side): BenchFact[] => {
    const [then, now] = [plan[side]?.sourceDigest, sides[side]?.sources];
    if (!now || then === now.digest) return [];
    const what = `the code of the ${side} build's server`;
    if (then === undefined)
      return [
        { type: 'warning', message: `The run does not say whether ${what} has changed since it began.` },
      ];
    if (force) return [{ type: 'warning', message: `The run was resumed although ${what} had changed.` }];
    const newer = now.files.filter((path) => statSync(path).mtimeMs > Date.parse(plan.timestamp));
    const named = newer.length > 0 ? ` (${newer.slice(0, MAX_NAMED).map(shownPath).join(', ')})` : '';
    throw new ChatrigError('usage', `Cannot resume: ${what} has changed${named}.`, {
      hint: `Samples from before and after cannot be joined, so start a new run. If those files are not code, add --force.`,
    });
  });
}
