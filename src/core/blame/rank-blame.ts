import { z } from 'zod';
import { type TypeOf, text } from '../events.ts';
import type { ProfiledFunction } from '../ports/instruments.ts';
import { percentile, sum } from '../stats/descriptive.ts';

/** Times are the median self time in one play. */
const change = z.object({ baselineMs: z.number(), testMs: z.number(), addedMs: z.number() });
/** `package` is null for the app's own code. */
export const blamedPackage = change.extend({ package: text.nullable() });
/** `source` is the file and line, through source maps. */
export const blamedFunction = blamedPackage.extend({
  function: text,
  source: text,
  thread: text,
  calledFrom: text.optional(),
});
export const blame = z.object({
  functions: z.array(blamedFunction),
  packages: z.array(blamedPackage),
  /** Added outside any function: style, layout, paint and garbage collection. */
  browserAddedMs: z.number(),
});

type Change = TypeOf<typeof change>;
export type BlamedFunction = TypeOf<typeof blamedFunction>;
export type BlamedPackage = TypeOf<typeof blamedPackage>;
export type Blame = TypeOf<typeof blame>;

/** One list of functions for each profiled play. */
export type Plays = readonly (readonly ProfiledFunction[])[];

/** Stands for the package of minified code, which may be the app's own or any library's. */
export const UNMAPPED = '(minified, with no source map)';

const MAX_ROWS = 10;
/** A few of the profiler's samples. Less than this is chance. */
const MIN_ADDED_MS = 3;
/** More than a busy machine adds to one function in two plays of three. */
const UNMISTAKABLE_MS = 25;

/** Ranks functions and packages by the time that the test build added to them. */
export function rankBlame(baseline: Plays, test: Plays): Blame {
  const byFunction = changesBy(baseline, test, ({ file, key }) => (file === undefined ? undefined : key));
  const byPackage = changesBy(baseline, test, (each) =>
    each.file === undefined ? undefined : (each.package ?? ''),
  );
  const [browser] = changesBy(baseline, test, ({ file }) => (file === undefined ? '' : undefined));
  return {
    functions: ranked(settleRewrites(byFunction)).map(({ example, baselineMs, testMs, addedMs }) => ({
      function: example.name,
      source: example.line === undefined ? `${example.file}` : `${example.file}:${example.line}`,
      package: example.package ?? null,
      thread: example.thread,
      addedMs,
      baselineMs,
      testMs,
      calledFrom: example.calledFrom,
    })),
    packages: ranked(byPackage).map(({ example, baselineMs, testMs, addedMs }) => ({
      package: example.package ?? null,
      addedMs,
      baselineMs,
      testMs,
    })),
    browserAddedMs: browser?.addedMs ?? 0,
  };
}

interface Group extends Change {
  readonly example: ProfiledFunction;
  readonly consistent: boolean;
}

function changesBy(
  baseline: Plays,
  test: Plays,
  keyOf: (each: ProfiledFunction) => string | undefined,
): Group[] {
  const examples = new Map<string, ProfiledFunction>();
  const totalsOf = (play: readonly ProfiledFunction[]): Map<string, number> => {
    const totals = new Map<string, number>();
    for (const each of play) {
      const key = keyOf(each);
      if (key === undefined) continue;
      totals.set(key, (totals.get(key) ?? 0) + each.selfMs);
      examples.set(key, each);
    }
    return totals;
  };
  // The test build's come last, so that its names and lines are the ones shown.
  const baselineTotals = baseline.map(totalsOf);
  const testTotals = test.map(totalsOf);
  return [...examples].map(([key, example]) => {
    const before = baselineTotals.map((totals) => totals.get(key) ?? 0);
    const after = testTotals.map((totals) => totals.get(key) ?? 0);
    const baselineMs = percentile(before, 0.5);
    const testMs = percentile(after, 0.5);
    const consistent = isConsistent(before, after);
    return { example, baselineMs, testMs, addedMs: testMs - baselineMs, consistent };
  });
}

/**
 * Whether every play of the test build spent more than any play of the baseline, or all but one far
 * more. The exception is for a play whose time the profiler gave to another function, as inlining can.
 */
function isConsistent(beforeMs: readonly number[], afterMs: readonly number[]): boolean {
  const maxBeforeMs = Math.max(...beforeMs);
  const [minMs = 0, nextMs = 0] = [...afterMs].sort((one, other) => one - other);
  return minMs > maxBeforeMs || (afterMs.length > 2 && nextMs > 2 * maxBeforeMs + UNMISTAKABLE_MS);
}

/**
 * A function that was renamed and rewritten looks like one that vanished and one that is new.
 * So the time of a file's vanished functions is credited to its new ones, in proportion.
 */
function settleRewrites(groups: readonly Group[]): Group[] {
  const files = new Map<string, { vanishedMs: number[]; newMs: number[] }>();
  const fileOf = ({ example }: Group): { vanishedMs: number[]; newMs: number[] } => {
    const key = `${example.thread} ${example.package ?? example.file}`;
    const file = files.get(key) ?? { vanishedMs: [], newMs: [] };
    files.set(key, file);
    return file;
  };
  for (const group of groups) {
    if (group.testMs === 0) fileOf(group).vanishedMs.push(group.baselineMs);
    if (group.baselineMs === 0) fileOf(group).newMs.push(group.testMs);
  }
  const shares = new Map([...files.values()].map((file) => [file, sum(file.vanishedMs) / sum(file.newMs)]));
  return groups.map((group) => {
    if (group.baselineMs > 0 || group.testMs === 0) return group;
    const baselineMs = group.testMs * Math.min(1, shares.get(fileOf(group)) ?? 0);
    return { ...group, baselineMs, addedMs: group.testMs - baselineMs };
  });
}

function ranked(groups: readonly Group[]): Group[] {
  const sorted = groups
    .filter(({ consistent }) => consistent)
    .sort((one, other) => other.addedMs - one.addedMs);
  const minMs = Math.max(MIN_ADDED_MS, 0.02 * (sorted[0]?.addedMs ?? 0));
  return sorted.filter(({ addedMs }) => addedMs >= minMs).slice(0, MAX_ROWS);
}
