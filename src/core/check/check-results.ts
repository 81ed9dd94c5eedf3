import { z } from 'zod';
import { EventLog, FORMAT_VERSION, formatVersion, type TypeOf, text } from '../events.ts';
import type { Failure } from '../play/failure.ts';
import { isKnownFrom } from './against-baseline.ts';
import { type CaseOutcome, type CheckEvent, type CheckPlan, caseOutcome, type Death } from './events.ts';

/** What the results call a hang, a crash or a server's exit, in whichever check it came. */
export const STAYS_ALIVE = {
  id: 'stays-alive',
  title: 'the app does not hang or crash, and its server keeps running',
};

const checkOutcome = z.object({
  id: text,
  title: text,
  status: z.enum(['pass', 'fail', 'known', 'advice', 'skipped']),
  message: text,
  evidence: z.object({ cases: z.array(caseOutcome), command: text }),
});
export type CheckOutcome = TypeOf<typeof checkOutcome>;

/** What a comparison needs of `check-results.json`. */
export const storedChecks = z.object({
  formatVersion,
  checks: z
    .array(checkOutcome, 'expected a list; only the results of "chatrig check" are a baseline for it')
    .min(1, 'that run checked nothing, so it is no baseline'),
  seed: z.int(),
});

/** The content of `check-results.json`. */
export interface CheckResults extends Omit<CheckPlan, 'checks' | 'known' | 'command'> {
  readonly formatVersion: number;
  /** `failed`: it could not check. */
  readonly verdict: 'pass' | 'broken' | 'failed';
  readonly interrupted: boolean;
  /** Why the run could not go on, such as a build that does not start. */
  readonly failure?: Failure;
  readonly checks: readonly CheckOutcome[];
  readonly warnings: readonly string[];
}

export const isBad = ({ status }: CaseOutcome): boolean => status === 'fail' || status === 'error';

export function checkResultsOf(events: readonly CheckEvent[]): CheckResults {
  const log = new EventLog(events);
  const { checks: planned, known, command, ...plan } = log.plan;
  const checked = planned.flatMap(({ id }) => log.all('checked').filter((each) => each.id === id));
  const deaths = log.all('died');
  const checks = [
    ...checked.map((each) => outcomeOf(each, log.plan)),
    ...(deaths.length > 0 ? [outcomeOfDeaths(deaths, log.plan)] : []),
  ];
  const { interrupted = true, failure } = log.all('check-ended')[0] ?? {};
  const failed = checks.filter(({ status }) => status === 'fail');
  const isBroken =
    deaths.length > 0 ||
    checked.some((each) => !known.includes(each.id) && newIn(each).some(({ status }) => status === 'fail'));
  // A run in which every check was skipped has shown nothing.
  const isSound =
    failed.length === 0 && !interrupted && !failure && checks.some(({ status }) => status !== 'skipped');
  const verdict = isBroken ? 'broken' : isSound ? 'pass' : 'failed';
  return {
    formatVersion: FORMAT_VERSION,
    verdict,
    interrupted,
    failure,
    ...plan,
    checks,
    warnings: log.warnings,
  };
}

type Checked = Extract<CheckEvent, { type: 'checked' }>;

export function outcomeOf(checked: Checked, { checks, known, command }: CheckPlan): CheckOutcome {
  const { id, cases } = checked;
  const title = checks.find((each) => each.id === id)?.title ?? id;
  const evidence = { cases, command: command && `${command} --check ${id}` };
  return { id, title, ...judged(title, checked, known.includes(id)), evidence };
}

/** Neither the config nor a baseline makes these known. */
export function outcomeOfDeaths(deaths: readonly Death[], { command }: CheckPlan): CheckOutcome {
  const cases = deaths.map(({ outcome }) => outcome);
  const flags = deaths[0]?.ids.map((id) => ` --check ${id}`).join('');
  return {
    ...STAYS_ALIVE,
    status: 'fail',
    message: [...new Set(cases.map(({ message }) => message))].join(' '),
    evidence: { cases, command: command && command + flags },
  };
}

function newIn({ cases, baselineCases = [] }: Checked): CaseOutcome[] {
  return cases.filter((each) => isBad(each) && !each.isAdvice && !isKnownFrom(baselineCases, each));
}

function judged(title: string, checked: Checked, isKnown: boolean): Pick<CheckOutcome, 'status' | 'message'> {
  const { cases } = checked;
  const told = (some: readonly CaseOutcome[]): string =>
    [...new Set(some.map(({ message }) => message))]
      .map((message) => {
        const names = some.filter((each) => each.message === message).map(({ name }) => name);
        return names.length === cases.length ? message : `${message} (${names.join('; ')})`;
      })
      .join(' ');
  const bad = cases.filter(isBad);
  const fresh = newIn(checked);
  if (fresh.length > 0) {
    const isExcused = isKnown && fresh.every(({ status }) => status === 'fail');
    const message = [told(fresh), ...new Set(fresh.flatMap(({ worse = [] }) => worse))].join(' ');
    return { status: isExcused ? 'known' : 'fail', message };
  }
  if (bad.length > 0 && bad.every(({ isAdvice }) => isAdvice))
    return { status: isKnown ? 'known' : 'advice', message: told(bad) };
  if (bad.length > 0) return { status: 'known', message: `${told(bad)} The baseline has the same fault.` };
  const skipped = cases.filter(({ status }) => status === 'skipped');
  if (skipped.length === cases.length) return { status: 'skipped', message: told(skipped) };
  if (isKnown && skipped.length === 0)
    return {
      status: 'pass',
      message: 'It passes now. Take its "known" out of the config, so that it gates.',
    };
  return { status: 'pass', message: skipped.length > 0 ? `${title}; skipped: ${told(skipped)}` : title };
}
