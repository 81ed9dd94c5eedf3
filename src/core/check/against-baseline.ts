import type { CaseOutcome } from './events.ts';

const NOISE_FACTOR = 2;

/** Whether the baseline has failed this case in the same ways, and at least as badly. */
export function isKnownFrom(baseline: readonly CaseOutcome[], own: CaseOutcome): boolean {
  return own.status === 'fail' && baseline.some((old) => isAlike(own, old) && !excessOf(own, old));
}

/** A skip or advice becomes a failure where the baseline passes, and a failure says what it has more of. */
export function heldAgainst(baseline: readonly CaseOutcome[], own: CaseOutcome): CaseOutcome {
  const passesThere = baseline.some((old) => old.name === own.name && old.status === 'pass');
  if (passesThere && own.status === 'skipped')
    return { ...own, status: 'fail', message: `The baseline passes, but here ${own.message}.` };
  if (own.isAdvice) return passesThere ? { ...own, isAdvice: undefined } : own;
  const old = baseline.find((each) => isAlike(own, each));
  return old && !isKnownFrom(baseline, own) ? { ...own, worse: excessOf(own, old) } : own;
}

function isAlike(own: CaseOutcome, old: CaseOutcome): boolean {
  const symptomsOf = ({ message, parts = [] }: CaseOutcome): (string | undefined)[] => [message, ...parts];
  return (
    [own, old].every(({ status }) => status === 'fail') &&
    // A saved baseline may be from before the check had cases.
    (old.name ?? own.name) === own.name &&
    symptomsOf(own).every((symptom) => symptomsOf(old).includes(symptom))
  );
}

function excessOf({ amounts = {}, isNoisy, shown }: CaseOutcome, old: CaseOutcome): string | undefined {
  const larger = Object.entries(amounts).filter(
    ([name, amount]) => amount > (isNoisy ? NOISE_FACTOR : 1) * (old.amounts?.[name] ?? 0),
  );
  if (larger.length === 0) return undefined;
  // Older results have no amounts.
  if (!old.amounts)
    return shown === old.shown ? undefined : 'The saved baseline showed something else; save it again.';
  const figures = larger.map(([name, amount]) => `${name}: ${amount} against ${old.amounts?.[name] ?? 0}`);
  return `It is worse than in the baseline (${figures.join(', ')}).`;
}
