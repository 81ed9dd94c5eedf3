import type { BenchEvent, BenchFact, PlannedScenario, Sampling } from '../bench/events.ts';
import { RunTally } from '../bench/run-tally.ts';
import { ChatrigError } from '../errors.ts';
import { suggestNearest } from '../nearest.ts';
import { differencesBetween, type Method } from './plan-differences.ts';

const START_AFRESH = 'Samples from before and after cannot be joined. Start a new run without --resume.';

/**
 * The fact with which an earlier log goes on. With no `sampling`, the run finishes what it set out
 * to do. Throws if the builds, their settings or a scenario have changed.
 */
export function resumeRun(
  earlier: readonly BenchEvent[],
  now: Method & { readonly scenarios: readonly PlannedScenario[] },
  sampling?: Sampling,
  budgetMs?: number,
): BenchFact[] {
  const run = new RunTally(earlier);
  if (run.endings.length > 1) {
    throw new ChatrigError('usage', 'This run was merged from shards, which ran on machines of their own.', {
      hint: 'Resume the shard that holds the scenario, then merge again.',
    });
  }
  const differences = differencesBetween(run.plan, now);
  for (const { id, digest } of now.scenarios) {
    const before = run.scenarios.get(id);
    if (!before) {
      const hint = suggestNearest(id, [...run.scenarios.keys()]);
      throw new ChatrigError('usage', `The run to resume has no scenario "${id}".`, { hint });
    }
    if (before.digest !== digest) differences.push(`the scenario "${id}" has changed`);
  }
  if (differences.length > 0) {
    throw new ChatrigError('usage', `Cannot resume: ${differences.join('; ')}.`, { hint: START_AFRESH });
  }
  return [{ type: 'resumed', sampling, budgetMs, scenarios: now.scenarios.map(({ id }) => id) }];
}
