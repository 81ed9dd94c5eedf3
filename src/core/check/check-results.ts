import type { Machine } from '../bench/events.ts';
import type { Build, Settings } from '../ports/build.ts';

export const CHECK_FORMAT_VERSION = 1;

/** One play of a check. */
export interface CaseOutcome {
  /** Absent for a check with one case. */
  readonly name?: string;
  /** `error`: the host crashed, hung or could not be worked, so nothing was judged. */
  readonly status: 'pass' | 'fail' | 'skipped' | 'error';
  /** The problem, the reason for the skip, or the cause of the error. */
  readonly message?: string;
  readonly steps: readonly string[];
  readonly expected?: string;
  readonly shown?: string;
  /** Relative to the run's folder. */
  readonly screenshot?: string;
  readonly log?: string;
  readonly durationMs: number;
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
  /** The command that repeats the run, to which `--check ID` is added. */
  readonly command: string;
}

export type CheckFact =
  | { readonly kind: 'check-started'; readonly formatVersion: number; readonly plan: CheckPlan }
  | {
      readonly kind: 'checked';
      readonly side: 'test' | 'baseline';
      readonly id: string;
      readonly cases: readonly CaseOutcome[];
    }
  | { readonly kind: 'check-ended'; readonly interrupted: boolean };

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
  readonly checks: readonly CheckOutcome[];
}

const isBad = ({ status }: CaseOutcome): boolean => status === 'fail' || status === 'error';

export function checkResultsOf(events: readonly CheckEvent[]): CheckResults {
  const [opening] = events;
  if (opening?.kind !== 'check-started') throw new RangeError('These are not the events of a check.');
  const { checks: planned, known, command, ...plan } = opening.plan;
  const casesOf = (side: string, id: string): readonly CaseOutcome[] | undefined =>
    events.flatMap((each) =>
      each.kind === 'checked' && each.side === side && each.id === id ? [each.cases] : [],
    )[0];

  const checks = planned.flatMap(({ id, title }): CheckOutcome[] => {
    const cases = casesOf('test', id);
    if (!cases) return [];
    const evidence = { cases, command: `${command} --check ${id}` };
    return [
      { id, title, ...judged(title, cases, casesOf('baseline', id) ?? [], known.includes(id)), evidence },
    ];
  });
  const failed = checks.filter(({ status }) => status === 'fail').flatMap(({ evidence }) => evidence.cases);
  const interrupted = !events.some((each) => each.kind === 'check-ended' && !each.interrupted);
  // A run in which every check was skipped has shown nothing.
  const isSound = failed.length === 0 && !interrupted && checks.some(({ status }) => status !== 'skipped');
  const verdict = failed.some(({ status }) => status === 'fail') ? 'broken' : isSound ? 'pass' : 'failed';
  return { formatVersion: CHECK_FORMAT_VERSION, verdict, interrupted, ...plan, checks };
}

function judged(
  title: string,
  cases: readonly CaseOutcome[],
  inBaseline: readonly CaseOutcome[],
  isKnown: boolean,
): Pick<CheckOutcome, 'status' | 'message'> {
  const told = (some: readonly CaseOutcome[]): string =>
    [...new Set(some.map(({ message }) => message))]
      .map((message) => {
        const names = some.filter((each) => each.message === message).map(({ name }) => name);
        return names.length === cases.length ? message : `${message} (${names.join('; ')})`;
      })
      .join(' ');
  const bad = cases.filter(isBad);
  const fresh = bad.filter(
    ({ name, message, status }) =>
      status === 'error' ||
      !inBaseline.some((old) => old.status === status && old.name === name && old.message === message),
  );
  if (fresh.length > 0) return { status: isKnown ? 'known' : 'fail', message: told(fresh) };
  if (bad.length > 0) return { status: 'known', message: `${told(bad)} The baseline has the same fault.` };
  const skipped = cases.filter(({ status }) => status === 'skipped');
  if (skipped.length === cases.length) return { status: 'skipped', message: told(skipped) };
  return { status: 'pass', message: skipped.length > 0 ? `${title}; skipped: ${told(skipped)}` : title };
}
