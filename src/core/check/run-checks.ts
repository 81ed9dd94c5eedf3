import { isHostFailure } from '../errors.ts';
import { EventLog, openingOf } from '../events.ts';
import { openJournal } from '../journal.ts';
import { type Failure, failureOf } from '../play/failure.ts';
import type { MetricSink } from '../ports/metric-sink.ts';
import { heldAgainst, isKnownFrom } from './against-baseline.ts';
import type { Check } from './check.ts';
import { type CheckResults, checkResultsOf, isBad } from './check-results.ts';
import { type CheckedBuild, Checker, type CheckerOptions } from './checker.ts';
import type { CaseOutcome, CheckEvent, CheckFact, CheckPlan } from './events.ts';

type Names = readonly (string | undefined)[];

export interface CheckRun extends Omit<CheckerOptions, 'seed'> {
  readonly plan: CheckPlan;
  readonly warnings?: readonly string[];
  readonly checks: readonly Check[];
  readonly test: CheckedBuild;
  /** A build, on which only what fails or is skipped is played, or the results of an earlier run. */
  readonly baseline?: CheckedBuild | Pick<CheckResults, 'checks'>;
  readonly sinks: readonly MetricSink<CheckEvent>[];
}

/** A fault may differ from play to play, so a case counts as worse only if it is in so many plays of each side. */
const PLAYS_TO_CONFIRM = 3;

export async function runChecks(run: CheckRun): Promise<CheckResults> {
  const { plan, checks, baseline, signal } = run;
  const opening: CheckFact[] = openingOf('check', plan, run.warnings);
  const { record, tally } = await openJournal(run, opening, (events) => new EventLog(events));
  const options = { ...run, seed: plan.seed };
  const checker = new Checker('test', run.test, options, (death) => record({ type: 'died', ...death }));
  const other = baseline && 'driver' in baseline ? new Checker('baseline', baseline, options) : undefined;
  let blamed = '';

  // Only one build runs at a time, as the two may want the same port or profile.
  async function inTest(check: Check, names?: Names): Promise<CaseOutcome[]> {
    await other?.close();
    return checker.check(check, names);
  }

  async function inBaseline(check: Check, names: Names): Promise<readonly CaseOutcome[]> {
    if (baseline && 'checks' in baseline)
      return baseline.checks.find(({ id }) => id === check.id)?.evidence.cases ?? [];
    await checker.close();
    blamed = `"${check.id}" did not pass, and the baseline could not be checked: `;
    const cases = (await other?.check(check, names)) ?? [];
    blamed = '';
    return cases;
  }

  async function conclude(check: Check, played: readonly CaseOutcome[], isOpen: boolean): Promise<void> {
    let cases = played;
    const baselineCases: CaseOutcome[] = [];
    let names = cases.flatMap((each) => (isOpen && needsBaseline(each) ? [each.name] : []));
    for (let count = 1; names.length > 0; count += 1) {
      baselineCases.push(...(await inBaseline(check, names)));
      const isWorse = (each: CaseOutcome): boolean =>
        heldAgainst(baselineCases, each) !== each ||
        // Any play may run into a rule by a race, on either side.
        (each.rules !== undefined && !isKnownFrom(baselineCases, each));
      names = count < PLAYS_TO_CONFIRM ? cases.filter(isWorse).map(({ name }) => name) : [];
      if (names.length === 0) break;
      const again = await inTest(check, names);
      const isFine = (each: CaseOutcome): boolean =>
        each.status === 'pass' || (each.isAdvice ? !isWorse(each) : isKnownFrom(baselineCases, each));
      cases = cases.map((each) => again.filter(isFine).find(({ name }) => name === each.name) ?? each);
      names = cases.filter(isWorse).map(({ name }) => name);
    }
    // An interruption closes the host, which a check would take for a fault.
    signal?.throwIfAborted();
    await record({
      type: 'checked',
      id: check.id,
      cases: cases.map((each) => heldAgainst(baselineCases, each)),
      baselineCases: baselineCases.length > 0 ? baselineCases : undefined,
    });
  }

  let failure: Failure | undefined;
  try {
    // They wait for the end, so that one launch of the baseline serves them all.
    const skipped = new Map<Check, CaseOutcome[]>();
    for (const check of checks) {
      const cases = await inTest(check);
      const isOpen = baseline !== undefined && !plan.known.includes(check.id) && cases.some(needsBaseline);
      if (isOpen && other && !cases.some(isBad)) skipped.set(check, cases);
      else await conclude(check, cases, isOpen);
    }
    for (const [check, cases] of skipped) await conclude(check, cases, true);
  } catch (error) {
    if (!signal?.aborted) {
      if (!isHostFailure(error)) throw error;
      failure = { ...failureOf(error), cause: blamed + error.message };
    }
  } finally {
    await Promise.all([checker.close(), other?.close()]);
  }
  await record({ type: 'check-ended', interrupted: signal?.aborted === true, failure });
  return checkResultsOf(tally.events);
}

function needsBaseline({ status }: CaseOutcome): boolean {
  return status === 'fail' || status === 'skipped';
}
