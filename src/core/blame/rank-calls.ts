import { z } from 'zod';
import { type TypeOf, text } from '../events.ts';
import type { CalledFunction } from '../ports/instruments.ts';

/** `package` is null for the app's own code. */
export const calledMore = z.object({
  function: text,
  source: text,
  package: text.nullable(),
  baselineCalls: z.number(),
  testCalls: z.number(),
});
export type CalledMore = TypeOf<typeof calledMore>;

const MAX_ROWS = 10;
/** How a page batches its chunks can double the calls of a function, and a background job can add a few hundred. */
const MIN_RISE = { factor: 3, calls: 1_000 };

/** The functions that the test build calls far more often, by the calls that it added. */
export function rankCalls(
  baseline: readonly CalledFunction[],
  test: readonly CalledFunction[],
): CalledMore[] {
  const [before, after] = [totalsOf(baseline), totalsOf(test)];
  return [...after]
    .map(([key, { name, file, line, package: home, calls }]) => ({
      ...{ function: name, source: `${file}:${line}`, package: home ?? null },
      ...{ baselineCalls: before.get(key)?.calls ?? 0, testCalls: calls },
    }))
    .filter(({ baselineCalls, testCalls }) => testCalls >= MIN_RISE.factor * baselineCalls + MIN_RISE.calls)
    .sort((one, other) => other.testCalls - other.baselineCalls - one.testCalls + one.baselineCalls)
    .slice(0, MAX_ROWS);
}

function totalsOf(functions: readonly CalledFunction[]): Map<string, CalledFunction> {
  const totals = new Map<string, CalledFunction>();
  for (const each of functions)
    totals.set(each.key, { ...each, calls: each.calls + (totals.get(each.key)?.calls ?? 0) });
  return totals;
}
