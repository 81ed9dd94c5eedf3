import type { Machine } from '../bench/events.ts';
import { ChatrigError } from '../errors.ts';
import type { Failure } from '../play/failure.ts';
import type { Build, Settings } from '../ports/build.ts';
import { isKnownFrom } from './against-baseline.ts';
import type { Problem } from './check.ts';

export const CHECK_FORMAT_VERSION = 1;

/** What the results call a hang, a crash or a server's exit, in whichever check it came. */
export const STAYS_ALIVE = {
  id: 'stays-alive',
  title: 'the app does not hang or crash, and its server keeps running',
};

/** One play of a check. */
export interface CaseOutcome extends Omit<Problem, 'problem'> {
  /** Absent for a check with one case. */
  readonly name?: string;
  /** `error`: the host crashed, hung or could not be worked, so nothing was judged. */
  readonly status: 'pass' | 'fail' | 'skipped' | 'error';
  /** The problem, the reason for the skip, or the cause of the error. */
  readonly message?: string;
  readonly steps: readonly string[];
  /** A sentence on how it exceeds the same problem in the baseline. */
  readonly worse?: string;
  /** Relative to the run's folder. */
  readonly screenshot?: string;
  readonly log?: string;
  readonly durationMs: number;
}

export interface Death {
  /** Its steps are those since the launch. */
  readonly outcome: CaseOutcome;
  /** The checks that the launch had played. */
  readonly ids: readonly string[];
}

export interface CheckPlan {
  readonly timestamp: string;
  readonly machine: Machine;
  readonly build: Build;
  readonly settings: Settings;
  readonly seed: number;
  readonly checks: readonly { readonly id: string; readonly title: string }[];
  /** Those that the config marks as known to fail. */
  readonly known: readonly string[];
  /** The label of the baseline's build or file. */
  readonly baseline?: string;
  /** The command that repeats the run, to which `--check ID` is added. Empty if none can. */
  readonly command: string;
}

export type CheckFact =
  | { readonly kind: 'check-started'; readonly formatVersion: number; readonly plan: CheckPlan }
  | {
      readonly kind: 'checked';
      readonly id: string;
      readonly cases: readonly CaseOutcome[];
      /** Only for a check that failed or was skipped. A case may have been played several times. */
      readonly baselineCases?: readonly CaseOutcome[];
    }
  | ({ readonly kind: 'died' } & Death)
  | { readonly kind: 'check-ended'; readonly interrupted: boolean; readonly failure?: Failure };

export type CheckEvent = CheckFact & { readonly atMs: number };

export interface CheckOutcome {
  readonly id: string;
  readonly title: string;
  readonly status: 'pass' | 'fail' | 'known' | 'skipped';
  readonly message: string;
  readonly evidence: { readonly cases: readonly CaseOutcome[]; readonly command: string };
}

/** The content of `check-results.json`. */
export interface CheckResults extends Omit<CheckPlan, 'checks' | 'known' | 'command'> {
  readonly formatVersion: number;
  /** `failed`: it could not check. */
  readonly verdict: 'pass' | 'broken' | 'failed';
  readonly interrupted: boolean;
  /** Why the run could not go on, such as a build that does not start. */
  readonly failure?: Failure;
  readonly checks: readonly CheckOutcome[];
}

export const isBad = ({ status }: CaseOutcome): boolean => status === 'fail' || status === 'error';

export function checkResultsOf(events: readonly CheckEvent[]): CheckResults {
  const [opening] = events;
  if (opening?.kind !== 'check-started')
    throw new ChatrigError('input', 'The event log does not start with the plan of a check.');
  const { checks: planned, known, command, ...plan } = opening.plan;
  const checked = planned.flatMap(({ id }) =>
    events.flatMap((each) => (each.kind === 'checked' && each.id === id ? each : [])),
  );
  const deaths = events.filter((each) => each.kind === 'died');
  const checks = [
    ...checked.map((each) => outcomeOf(each, opening.plan)),
    ...(deaths.length > 0 ? [outcomeOfDeaths(deaths, opening.plan)] : []),
  ];
  const { interrupted = true, failure } = events.find((each) => each.kind === 'check-ended') ?? {};
  const failed = checks.filter(({ status }) => status === 'fail');
  const isBroken =
    deaths.length > 0 ||
    checked.some((each) => !known.includes(each.id) && newIn(each).some(({ status }) => status === 'fail'));
  // A run in which every check was skipped has shown nothing.
  const isSound =
    failed.length === 0 && !interrupted && !failure && checks.some(({ status }) => status !== 'skipped');
  const verdict = isBroken ? 'broken' : isSound ? 'pass' : 'failed';
  return { formatVersion: CHECK_FORMAT_VERSION, verdict, interrupted, failure, ...plan, checks };
}

type Checked = Extract<CheckFact, { kind: 'checked' }>;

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
  return cases.filter((each) => isBad(each) && !isKnownFrom(baselineCases, each));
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
