import type { Sampling } from './events.ts';

export const ONE_RUN =
  'One run a side has no spread to judge by, so no metric can be reported as a regression. Give --runs 5, or leave the number out to sample until decided.';

export function isOneRun(sampling: Sampling): boolean {
  return ('runs' in sampling ? sampling.runs : sampling.maxRuns) === 1;
}
