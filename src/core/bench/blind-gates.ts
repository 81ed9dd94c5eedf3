import type { Rule, Sampling } from './events.ts';

export const ONE_RUN =
  'One run a side has no spread to judge by, so no metric can be reported as a regression. Give --runs 5, or leave the number out to sample until decided.';

export function isOneRun(sampling: Sampling): boolean {
  return ('runs' in sampling ? sampling.runs : sampling.maxRuns) === 1;
}

/** A fraction of 1 or more was most likely meant as a percentage, and lets nearly any change pass. */
export function thresholdWarnings({ threshold, metricThresholds }: Rule): string[] {
  const named = Object.entries(metricThresholds).map(
    ([id, value]) => [`The threshold of ${id}`, value] as const,
  );
  return [['The threshold', threshold] as const, ...named].flatMap(([name, value]) =>
    typeof value === 'number' && value >= 1
      ? `${name} is ${value}, so only what is over ${Math.round(value * 100)}% worse is flagged. For ${value}%, write ${Number((value / 100).toPrecision(12))}.`
      : [],
  );
}
