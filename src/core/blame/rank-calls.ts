import { z } from 'zod';
import { type TypeOf, text } from '../events.ts';
import type { CalledFunction } from '../ports/instruments.ts';
import { UNMAPPED } from './rank-blame.ts';

/** `package` is null for the app's own code. */
export const calledMore = z.object({
  function: text,
  source: text,
  package: text.nullable(),
  baselineCalls: z.number(),
  testCalls: z.number(),
});
export type CalledMore = TypeOf<typeof calledMore>;
type Totals = ReadonlyMap<string, CalledFunction>;

/** Rarer functions are counted, but not looked up in their sources. */
export const MIN_NAMED_CALLS = 100;
/** One more render calls dozens of a framework's functions, which must not crowd out the one that asked for it. */
const MAX_ROWS = { inAll: 10, ofPackage: 2 };
/** How a page batches its chunks can double the calls of a function, and a background job can add a few hundred. */
const MIN_RISE = { factor: 3, calls: 1_000 };

/** The functions that the test build calls far more often, by the calls that it added. */
export function rankCalls(
  baseline: readonly CalledFunction[],
  test: readonly CalledFunction[],
): CalledMore[] {
  const [before, after] = [totalsOf(baseline), totalsOf(test)];
  const rewritten = rewritesIn(before, after);
  const risen = [...after]
    .map(([key, { name, file, line, package: home, calls }]) => ({
      ...{ function: name, source: `${file}:${line}`, package: home ?? null },
      ...{ baselineCalls: (before.get(key) ?? rewritten.get(key))?.calls ?? 0, testCalls: calls },
    }))
    .filter(({ baselineCalls, testCalls }) => testCalls >= MIN_RISE.factor * baselineCalls + MIN_RISE.calls);
  return mostCalled(risen).slice(0, MAX_ROWS.inAll);
}

/** By the calls that were added, with each function once and only a few of each library. */
export function mostCalled<Row extends CalledMore>(rows: readonly Row[]): Row[] {
  const kept: Row[] = [];
  const addedBy = ({ testCalls, baselineCalls }: Row): number => testCalls - baselineCalls;
  for (const row of rows.toSorted((one, other) => addedBy(other) - addedBy(one))) {
    const fellows = kept.filter((each) => each.package === row.package);
    const isListed = fellows.some((each) => each.source === row.source && each.function === row.function);
    const isLibrary = row.package !== null && row.package !== UNMAPPED;
    if (!isListed && !(isLibrary && fellows.length >= MAX_ROWS.ofPackage)) kept.push(row);
  }
  return kept;
}

/**
 * A function that was renamed or rewritten looks like one that vanished and one that is new. So each new one, from
 * the most called down, takes the place of a vanished one of its package that was called about as often.
 */
function rewritesIn(before: Totals, after: Totals): Totals {
  const onlyIn = (one: Totals, other: Totals): CalledFunction[] =>
    [...one.values()].filter(({ key }) => !other.has(key)).sort((more, fewer) => fewer.calls - more.calls);
  const vanished = onlyIn(before, after);
  return new Map(
    onlyIn(after, before).flatMap(({ key, package: home, calls }) => {
      const at = vanished.findIndex(
        (each) =>
          each.package === home && Math.max(each.calls / calls, calls / each.calls) <= MIN_RISE.factor,
      );
      return at < 0 ? [] : vanished.splice(at, 1).map((was) => [key, was] as const);
    }),
  );
}

function totalsOf(functions: readonly CalledFunction[]): Totals {
  const totals = new Map<string, CalledFunction>();
  for (const each of functions)
    totals.set(each.key, { ...each, calls: each.calls + (totals.get(each.key)?.calls ?? 0) });
  return totals;
}
