import { isHostFailure } from '../errors.ts';
import { openJournal } from '../journal.ts';
import { type Failure, failureOf } from '../play/failure.ts';
import type { MetricSink } from '../ports/metric-sink.ts';
import { type Check, NOT_STREAMED } from './check.ts';
import {
  type CaseOutcome,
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
  /** A build, on which only what fails is played, or the results of an earlier run. */
  readonly baseline?: CheckedBuild | Pick<CheckResults, 'checks'>;
  readonly sinks: readonly MetricSink<CheckEvent>[];
}

export async function runChecks(run: CheckRun): Promise<CheckResults> {
  const { plan, checks, baseline, signal } = run;
  const opening: CheckFact = { kind: 'check-started', formatVersion: CHECK_FORMAT_VERSION, plan };
  const { record, tally } = await openJournal(run, [opening] as CheckFact[], (events) => ({
    events,
    add: (event: CheckEvent) => void events.push(event),
  }));
  const options = { ...run, seed: plan.seed };
  const checker = new Checker('test', run.test, options);
  let blamed = '';

  async function inBaseline(check: Check): Promise<readonly CaseOutcome[] | undefined> {
    if (!baseline || 'checks' in baseline)
      return baseline?.checks.find(({ id }) => id === check.id)?.evidence.cases;
    // The two may want the same port or profile.
    await checker.close();
    const other = new Checker('baseline', baseline, options);
    blamed = `"${check.id}" failed, and the baseline could not be checked: `;
    const cases = await other.check(check).finally(() => other.close());
    blamed = '';
    return cases;
  }

  let failure: Failure | undefined;
  try {
    for (const check of checks) {
      let cases = await checker.check(check);
      const mayBeNew =
        !plan.known.includes(check.id) &&
        cases.some(({ status, message }) => status === 'fail' || message === NOT_STREAMED);
      const baselineCases = mayBeNew ? await inBaseline(check) : undefined;
      cases = cases.map((each) =>
        each.message === NOT_STREAMED &&
        baselineCases?.some((old) => old.name === each.name && old.status === 'pass')
          ? {
              ...each,
              status: 'fail',
              message: 'The chat shows nothing of a reply until it is whole, and the baseline does.',
            }
          : each,
      );
      // An interruption closes the host, which a check would take for a fault.
      signal?.throwIfAborted();
      await record({ kind: 'checked', id: check.id, cases, baselineCases });
    }
  } catch (error) {
    if (!signal?.aborted) {
      if (!isHostFailure(error)) throw error;
      failure = { ...failureOf(error), cause: blamed + error.message };
    }
  } finally {
    await checker.close();
  }
  await record({ kind: 'check-ended', interrupted: signal?.aborted === true, failure });
  return checkResultsOf(tally.events);
}
