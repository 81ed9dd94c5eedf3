import { openJournal } from '../journal.ts';
import type { MetricSink } from '../ports/metric-sink.ts';
import type { Check } from './check.ts';
import {
  CHECK_FORMAT_VERSION,
  type CheckEvent,
  type CheckFact,
  type CheckPlan,
  type CheckResults,
  checkResultsOf,
} from './check-results.ts';
import { type CheckedBuild, Checker, type CheckerOptions } from './checker.ts';

export interface CheckRun extends Omit<CheckerOptions, 'seed'> {
  readonly plan: CheckPlan;
  readonly checks: readonly Check[];
  readonly test: CheckedBuild;
  /** A build, on which only what failed is played, or the results of an earlier run. */
  readonly baseline?: CheckedBuild | Pick<CheckResults, 'checks'>;
  readonly sinks: readonly MetricSink<CheckEvent>[];
}

export async function runChecks(run: CheckRun): Promise<CheckResults> {
  const { plan, checks, baseline, signal } = run;
  const opening: CheckFact = { kind: 'check-started', formatVersion: CHECK_FORMAT_VERSION, plan };
  const journal = await openJournal<CheckFact, { events: CheckEvent[]; add(event: CheckEvent): void }>(
    run,
    [opening],
    (events) => ({
      events,
      add: (event) => void events.push(event),
    }),
  );
  const playOn = async (
    side: 'test' | 'baseline',
    build: CheckedBuild,
    some: readonly Check[],
  ): Promise<void> => {
    const checker = new Checker(side, build, { ...run, seed: plan.seed });
    try {
      for (const check of some)
        await journal.record({ kind: 'checked', side, id: check.id, cases: await checker.check(check) });
    } finally {
      await checker.close();
    }
  };

  try {
    await playOn('test', run.test, checks);
    const failed = checkResultsOf(journal.tally.events).checks.flatMap(({ id, status }) =>
      status === 'fail' ? id : [],
    );
    if (baseline && 'driver' in baseline)
      await playOn(
        'baseline',
        baseline,
        checks.filter(({ id }) => failed.includes(id)),
      );
    for (const { id, evidence } of baseline && 'checks' in baseline ? baseline.checks : [])
      if (failed.includes(id))
        await journal.record({ kind: 'checked', side: 'baseline', id, cases: evidence.cases });
  } catch (error) {
    if (!signal?.aborted) throw error;
  }
  await journal.record({ kind: 'check-ended', interrupted: signal?.aborted === true });
  return checkResultsOf(journal.tally.events);
}
